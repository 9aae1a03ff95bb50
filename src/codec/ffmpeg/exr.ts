/**
 * Renderers name the depth channel of an OpenEXR file Z, V, `ViewLayer.Depth.Z` and much else, and ffmpeg takes one
 * channel alone only if it is named Y. So it is shown a header in which the names are changed, at the same length.
 */
import { InputError } from '../../errors.js';
import type { FileReader } from '../../files/reader.js';
import { quote } from '../../files/text.js';

const MAGIC = 20000630;
const HEADER_BYTES = 1 << 16;
/** What follows each channel's name: its type, linearity and sampling. */
const CHANNEL_BYTES = 16;
/** In the order of preference. Grey depth is also saved as three equal colours. */
const DEPTH_NAMES = [/(^|\.)(z|depth)$/i, /depth|distance/i, /^[vy]$/i, /(^|\.)[rg]$/i];

/** Undefined for any other kind of file. */
export function exrDepthHeader(reader: FileReader): { header: Buffer; args: string[] } | undefined {
  const header = reader.peek(0, HEADER_BYTES);
  const label = 'channels\0chlist\0';
  if (header.length < 4 || header.readUInt32LE() !== MAGIC || !header.includes(label)) return undefined;
  const channels: { at: number; name: string }[] = [];
  for (let at = header.indexOf(label) + label.length + 4; header[at] && header.indexOf(0, at) > 0; ) {
    const end = header.indexOf(0, at);
    channels.push({ at, name: header.toString('latin1', at, end) });
    at = end + 1 + CHANNEL_BYTES;
  }
  const depth =
    channels.length === 1
      ? channels[0]
      : DEPTH_NAMES.map((pattern) => channels.find(({ name }) => pattern.test(name))).find(Boolean);
  if (!depth || depth.name.length === 2) {
    const names = channels.map(({ name }) => quote(name)).join(', ');
    throw new InputError(`${reader.path}: none of its channels (${names}) is known as depth; name that one Z`);
  }
  const layer = 'd'.repeat(Math.max(0, depth.name.length - 2));
  for (const { at, name } of channels) header.fill('_', at, at + name.length);
  header.write(layer ? `${layer}.Y` : 'Y', depth.at, 'latin1');
  return { header, args: layer ? ['-layer', layer] : [] };
}
