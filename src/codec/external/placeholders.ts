/** What may stand in an external codec's commands. The pool's threads need this, and not the reader of descriptions. */

export const PLACEHOLDERS = [
  'input',
  'stream',
  'recon',
  'width',
  'height',
  'frames',
  'fps',
  'roundedFps',
  'qp',
  'gop',
  'bframes',
  'preset',
  'pixelFormat',
  'chroma',
  'bitDepth',
] as const;
export const PLACEHOLDER = /\{(\w+)\}/g;
/** Safe as a part of a file name, and never mistaken for an option. */
export const WORD = /^\w[\w.+-]{0,63}$/;

/** Whether its commands can be told of samples of more than 8 bits. */
export const takesDeepSamples = ({ encode }: { encode: string[] }): boolean =>
  encode.some((arg) => /\{(bitDepth|pixelFormat)\}/.test(arg));
