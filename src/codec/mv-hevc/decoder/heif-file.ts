/** A HEIC photo as footage of one frame. Each tile is an HEVC stream of its own, which our decoder reads. */

import { isDeepStrictEqual } from 'node:util';
import { mapLimited } from '../../../concurrency.js';
import { blaming, InputError, Unsupported } from '../../../errors.js';
import type { FileRef } from '../../../files/file-ref.js';
import { type FileReader, withReader } from '../../../files/reader.js';
import { quote } from '../../../files/text.js';
import { LIMITS } from '../../../limits.js';
import { EYES } from '../../../media/eyes.js';
import { requireLikeFirst } from '../../../media/images.js';
import { damagedMovie, packBox } from '../../../media/mp4/boxes.js';
import { type Heif, type HeifItem, readHeif } from '../../../media/mp4/heif.js';
import { colourOfHeif, spatialOfHeif, type Transform, transformsOf } from '../../../media/mp4/heif-properties.js';
import { paste } from '../../../media/packing.js';
import { formatOf, newPlane, type Picture, reframePicture, sizeText } from '../../../media/picture.js';
import { storedSizes } from '../../../media/pixel-format.js';
import { tidyPresentation, turnedPresentation } from '../../../media/presentation.js';
import { mirrorPlane, turnPlane } from '../../../media/reshape.js';
import { fileRuns, type StoredVideo, type VideoFacts } from '../../../media/video.js';
import { count, sum } from '../../../numbers.js';
import { inCore } from '../../common/core.js';
import { pixelFormatOf, shownRegion } from '../headers/picture-format.js';
import { decodeFrames, type ViewFrameHandler } from './stream-decoder.js';
import { indexStream, type StreamIndex } from './stream-index.js';
import { configurationOf, unitsInSample } from './unit-source.js';

function indexItem(reader: FileReader, item: HeifItem): StreamIndex {
  const configuration = item.properties.find(({ type }) => type === 'hvcC');
  if (item.type !== 'hvc1' || !configuration)
    throw new Unsupported(
      `it has a picture of the kind ${quote(item.type)}, and only HEVC pictures and grids of them are read`,
    );
  const { units, lengthBytes } = configurationOf({ type: 'ipco', body: packBox('hvcC', configuration.body) });
  const all = [...units.map((bytes) => ({ bytes, place: 0 })), ...unitsInSample(item.data(), lengthBytes, 0)];
  return indexStream(reader, { units: () => all });
}

/** How a view is put together. A picture that is not a grid is one tile. */
function layoutOf(reader: FileReader, item: HeifItem) {
  const isGrid = item.type === 'grid';
  const tiles = isGrid ? item.tiles : [item];
  const grid = isGrid ? item.data() : undefined;
  const sideBytes = grid && grid[1] & 1 ? 4 : 2;
  if (!tiles.length || (grid && grid.length < 4 + 2 * sideBytes)) throw damagedMovie('a grid has no tiles, or no size');
  const { active } = indexItem(reader, tiles[0]);
  const tile = shownRegion(active.format);
  const stated = item.properties.find(({ type, body }) => type === 'ispe' && body.length >= 12)?.body;
  const [width, height] = count(2).map((i) =>
    grid
      ? grid.readUIntBE(4 + i * sideBytes, sideBytes)
      : Math.min(stated?.readUInt32BE(4 + 4 * i) ?? LIMITS.side, i ? tile.height : tile.width),
  );
  const [rows, columns] = grid ? [grid[2] + 1, grid[3] + 1] : [1, 1];
  if (
    tiles.length !== rows * columns ||
    !width ||
    !height ||
    width > columns * tile.width ||
    height > rows * tile.height
  )
    throw damagedMovie('its tiles do not fill its picture');
  if (Math.max(width, height) > LIMITS.side)
    throw new InputError(`${sizeText({ width, height })} is over the limit of ${LIMITS.side} a side`);
  return {
    tiles,
    tile,
    columns,
    coded: { width, height },
    vui: active.sps.vui,
    format: pixelFormatOf(active.format),
    ...transformsOf(item, { width, height }),
  };
}

const withHeif = <T>({ path, bytes }: FileRef, use: (heif: Heif, reader: FileReader) => T) =>
  withReader(path, (reader) => blaming(path, () => use(readHeif(reader, bytes), reader)));

export function probeHeif(file: FileRef): Promise<VideoFacts> {
  return withHeif(file, (heif, reader) => {
    const [{ size, coded, vui, format, transforms }, other] = heif.views.map((item) => layoutOf(reader, item));
    if (other && sizeText(other.size) !== sizeText(size))
      throw new Unsupported(`its eyes have the sizes ${sizeText(size)} and ${sizeText(other.size)}, and must have one`);
    const { colour, presentation, remark } = colourOfHeif(heif.views[0], { fullRange: true, ...vui });
    const turns = sum(transforms.map((step) => ('turns' in step ? step.turns : 0)));
    const remarks = [remark, heif.others && 'its further pictures, such as a depth map or a gain map, are left out'];
    return {
      ...{ ...size, format, frames: 1, colour, layers: EYES.slice(0, heif.views.length) },
      presentation: tidyPresentation({
        ...turnedPresentation({ ...presentation, chromaSiting: vui?.siting ?? 'left' }, turns),
        ...spatialOfHeif(heif, coded, size),
      }),
      remarks: remarks.flatMap((own) => (own ? `${file.path}: ${own}` : [])),
    };
  });
}

function transformed(picture: Picture, step: Transform): Picture {
  if ('crop' in step) return reframePicture(picture, step.crop, step.crop.left, step.crop.top);
  return picture.map((plane) => ('turns' in step ? turnPlane(plane, step.turns) : mirrorPlane(plane, step.mirror)));
}

function decodeView(reader: FileReader, item: HeifItem, pulse: () => void): Picture {
  const { tiles, tile, columns, coded, format, transforms } = layoutOf(reader, item);
  const picture = storedSizes(coded, format).map((size) => newPlane(formatOf(size, format)));
  for (const [i, own] of tiles.entries()) {
    const [index, left, top] = [
      indexItem(reader, own),
      (i % columns) * tile.width,
      Math.floor(i / columns) * tile.height,
    ];
    if (sizeText(shownRegion(index.active.format)) !== sizeText(tile)) throw damagedMovie('its tiles differ in size');
    if (!isDeepStrictEqual(pixelFormatOf(index.active.format), format))
      throw damagedMovie('its tiles differ in format');
    const part = { width: Math.min(tile.width, coded.width - left), height: Math.min(tile.height, coded.height - top) };
    if (part.width < 1 || part.height < 1) continue;
    const [[decoded]] = inCore(tile, () => [...decodeFrames(reader, index, { start: 0, frames: 1 }, pulse)]);
    paste(picture, reframePicture(decoded, part), left, top);
  }
  return transforms.reduce(transformed, picture);
}

export function readHeifViews(
  video: StoredVideo,
  from: number,
  frames: number,
  onFrame: ViewFrameHandler,
  pulse: () => void,
): Promise<unknown> {
  return mapLimited(fileRuns(video, from, frames), 1, ({ file, index }) =>
    withHeif(file, ({ views }, reader) => {
      if (views.length !== video.layers?.length)
        throw new InputError('it does not have as many views as the first image');
      for (const [view, item] of views.entries()) {
        const picture = decodeView(reader, item, pulse);
        requireLikeFirst(file, { ...picture[0], format: layoutOf(reader, item).format }, video);
        onFrame(index, picture, view);
      }
    }),
  );
}
