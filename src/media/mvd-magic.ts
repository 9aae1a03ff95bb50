import { withReader } from '../files/reader.js';

export const MVD_MAGIC = Buffer.from('MVD\x1a', 'latin1');

export const isMvdFile = (path: string): Promise<boolean> =>
  withReader(path, (reader) => reader.peek(0, MVD_MAGIC.length).equals(MVD_MAGIC));
