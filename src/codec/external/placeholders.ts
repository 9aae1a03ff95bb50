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
] as const;
export const PLACEHOLDER = /\{(\w+)\}/g;
/** Safe as a part of a file name, and never mistaken for an option. */
export const WORD = /^\w[\w.+-]{0,63}$/;
