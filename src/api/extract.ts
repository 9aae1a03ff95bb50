import { settle } from '../experiment/options.js';
import { Outputs } from '../files/output.js';
import { readMvdFile } from '../multiview/mvd-file.js';
import { type ExtractOptions, type ExtractResult, extractShape, extractStream } from '../output/extract.js';

/**
 * Copies one component out of a .mvd file as a stream that other decoders play: of one view, or with `layers` of
 * several as the layers of MV-HEVC or MVC.
 */
export async function extract(path: string, options: ExtractOptions): Promise<ExtractResult> {
  const settings = settle(extractShape, options);
  const mvd = await readMvdFile(path);
  return new Outputs([mvd.file]).commit((outputs) => extractStream(mvd, settings, outputs));
}
