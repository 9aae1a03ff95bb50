// Old releases of Node must be able to load this file, so it imports nothing and uses no recent syntax.

/** Why mvdlab cannot run on a release of Node, if it cannot. Its thread pool needs `require` of ES modules. */
export function nodeFault(version: string = process.versions.node): string | undefined {
  const [major, minor] = version.split('.').map(Number);
  if (major > 22 || (major === 22 && minor >= 12) || (major === 20 && minor >= 19)) return undefined;
  return `this is Node.js ${version}, and mvdlab needs 20.19 or a later 20, or 22.12 or later; install a current Node.js`;
}
