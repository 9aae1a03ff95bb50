// The further entry of every build for deep samples.
export { setBitDepth } from "./sample";
