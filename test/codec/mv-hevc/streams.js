import { probeHevc, readHevc } from '../../../dist/codec/mv-hevc/decoder/hevc-file.js';
import { fileRef } from '../../../dist/files/file-ref.js';
import { asBytes } from '../../../dist/media/picture.js';

/** The raw frames of each layer, by our decoder. */
export async function decodeLayers(path, start = 0, frames = undefined) {
  const file = fileRef(path);
  const { facts } = await probeHevc(file);
  const layers = facts.layers.map(() => []);
  const keep = (_, picture, view) => layers[view].push(...picture.map(({ data }) => Buffer.from(asBytes(data))));
  await readHevc({ ...facts, files: [file] }, start, frames ?? facts.frames - start, keep, () => {});
  return { facts, layers: layers.map((planes) => Buffer.concat(planes)) };
}
