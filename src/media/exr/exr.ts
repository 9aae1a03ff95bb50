/** OpenEXR images as texture or depth. */
import { blaming, InputError } from '../../errors.js';
import type { FileRef } from '../../files/file-ref.js';
import { withReader } from '../../files/reader.js';
import { quote } from '../../files/text.js';
import { requireLikeFirst } from '../images.js';
import { sizeText } from '../picture.js';
import { FLOAT_BITS } from '../pixel-format.js';
import type { StoredFrameHandler } from '../samples.js';
import { type ChannelRequest, fileRuns, type StoredVideo, type VideoFacts } from '../video.js';
import { damaged, type Part, readParts } from './header.js';
import { channelList, chooseChannels, isAlpha, type NamedChannel, namedChannels } from './layers.js';
import { readPlanes } from './pixels.js';

type PlaneReader = (channels: NamedChannel[], outside: number) => Float32Array[];

function withExr<T>(file: FileRef, use: (parts: Part[], read: PlaneReader) => T): Promise<T> {
  return withReader(file.path, (reader) =>
    blaming(file.path, () => {
      const parts = readParts(reader, file.bytes);
      return use(parts, (channels, outside) => {
        try {
          const indexes = channels.map(({ index }) => index);
          return readPlanes(reader, file.bytes, parts[channels[0].part], indexes, outside);
        } catch (error) {
          throw error instanceof RangeError ? damaged('a chunk is cut short') : error;
        }
      });
    }),
  );
}

/** Lossy methods leave equal colours this far apart, as a share of their value. */
const GREY_TOLERANCE = 0.02;

/** Depth is saved as grey, or in one colour with the others left blank. */
function depthAmong(channels: NamedChannel[], planes: Float32Array[]): NamedChannel | undefined {
  const differs = (plane: Float32Array) =>
    plane.some((value, i) => Math.abs(value - planes[0][i]) > GREY_TOLERANCE * Math.abs(value));
  if (!planes.some(differs)) return channels.find(({ base }) => base === 'g') ?? channels[0];
  const isBlank = (plane: Float32Array) =>
    [0, 1].some((blank) => plane.every((value) => value === blank || Number.isNaN(value)));
  const used = channels.filter((_, i) => !isBlank(planes[i]));
  return used.length === 1 ? used[0] : undefined;
}

export function probeExr(file: FileRef, { component, channel, channelOption }: ChannelRequest): Promise<VideoFacts> {
  return withExr(file, (parts, read) => {
    const all = namedChannels(parts);
    let chosen = chooseChannels(all, component, channel, channelOption);
    if (component === 'depth' && chosen.length > 1) {
      const found = depthAmong(chosen, read(chosen, Number.NaN));
      if (!found)
        throw new InputError(
          `it holds colour, not depth; are texture and depth swapped? Its channels are ${channelList(all)}; if one is depth, name it with ${channelOption}`,
        );
      chosen = [found];
    }
    const { dataWindow, displayWindow, otherPrimaries } = parts[chosen[0].part];
    const { width, height } = displayWindow;
    const alpha = component === 'texture' && all.find((own) => isAlpha(own) && own.layer === chosen[0].layer);
    const remarks = [
      all.length > chosen.length &&
        `${file.path}: ${channelList(chosen)} ${chosen.length > 1 ? 'are' : 'is'} taken as ${component}, of ${all.length} channels`,
      JSON.stringify(dataWindow) !== JSON.stringify(displayWindow) &&
        `${file.path}: its display window of ${sizeText(displayWindow)} is taken, and its data window is ${sizeText(dataWindow)}`,
      component === 'texture' &&
        otherPrimaries &&
        `${file.path}: its primaries are not those of sRGB, and are not converted`,
      alpha && read([alpha], 1)[0].some((value) => value < 1) && `${file.path}: its transparency is left out`,
    ].filter((remark) => typeof remark === 'string');
    return {
      ...{ width, height, frames: 1, channels: chosen.map(({ name }) => name), remarks },
      format: { chroma: chosen.length > 1 ? 444 : 400, bits: FLOAT_BITS },
      ...(chosen.length > 1 ? { rgb: true } : { colour: { range: 'full' } }),
    };
  });
}

export async function readExr(
  video: StoredVideo,
  start: number,
  count: number,
  onFrame: StoredFrameHandler,
): Promise<void> {
  const { width, height, channels: names = [], format } = video;
  for (const { file, index } of fileRuns(video, start, count)) {
    const planes = await withExr(file, (parts, read) => {
      const all = namedChannels(parts);
      const channels = names.map((wanted) => {
        const found = all.find(({ name }) => name === wanted);
        if (found) return found;
        throw new InputError(`it lacks the channel ${quote(wanted)} that the first image has`);
      });
      requireLikeFirst(file, { ...parts[channels[0].part].displayWindow, format }, video);
      return read(channels, video.component === 'depth' ? Number.NaN : 0);
    });
    const data = planes.length === 1 ? planes[0] : new Float32Array(3 * width * height);
    if (planes.length > 1) for (let i = 0; i < data.length; i++) data[i] = planes[i % 3][Math.floor(i / 3)];
    onFrame(index, [{ width, height, data }]);
  }
}
