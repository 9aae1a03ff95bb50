/** One pass over a stream's headers: which frame each picture is, and where decoding can start. */

import { InputError, Unsupported } from '../../../errors.js';
import { LIMITS } from '../../../limits.js';
import { editsOf } from '../../../media/mp4/samples.js';
import { sizeText } from '../../../media/picture.js';
import { formatName } from '../../../media/pixel-format.js';
import { damaged } from '../../bits.js';
import { isIrap, isRasl } from '../headers/nal-unit.js';
import { type PictureFormat, pixelFormatOf, shownRegion } from '../headers/picture-format.js';
import type { StreamMessages } from '../headers/sei.js';
import type { Layer } from '../headers/vps-reader.js';
import type { Activation } from './parameter-store.js';
import { StreamReader } from './stream-reader.js';
import type { ByteSource, PlacedUnit, UnitSource } from './unit-source.js';

/** The pictures of all views at one time. */
export interface Instant {
  place: number;
  /** Its place in the order of display. Undefined if it is not shown. */
  frame?: number;
  /** If decoding can start here: the parameter sets that it then needs. */
  sets?: Buffer[];
  /** It refers to pictures ahead of the last key, and so is skipped if decoding starts there. */
  leading: boolean;
  /** Those pictures are not in the stream. */
  skipped: boolean;
}

export interface StreamIndex {
  source: UnitSource;
  /** In decoding order. */
  instants: Instant[];
  /** For each frame, its place in `instants`. */
  frames: number[];
  /** The base layer's first parameter sets. */
  active: Activation;
  /** The layers that are views. */
  views: Layer[];
  messages: StreamMessages;
  /** Pictures that cannot be decoded, as at the start of a stream that was cut. */
  lost: number;
  /** The layers that lack their parameter sets. */
  headless: number[];
}

interface Noted extends Instant {
  /** Counts the restarts. */
  sequence: number;
  order: number;
  output: boolean;
  restarts: boolean;
  layers: number[];
}

function requireOneSize({ format, layer }: Activation, first: PictureFormat): void {
  const formats = [first, format].map((own) => formatName(pixelFormatOf(own)));
  if (formats[0] !== formats[1])
    throw new Unsupported(`its pictures have the formats ${formats.join(' and ')}, and must have one`);
  if (sizeText(format) === sizeText(first) && format.window.join() === first.window.join()) return;
  const sizes = [first, format].map((own) => sizeText(shownRegion(own))).join(' and ');
  throw new Unsupported(
    layer.id
      ? `its views have the sizes ${sizes}, which Multiview Main does not allow`
      : `it has pictures of ${sizes}; cut it where the size changes`,
  );
}

function noteInstants(reader: StreamReader, units: Iterable<PlacedUnit>): { noted: Noted[]; first?: Activation } {
  const noted: Noted[] = [];
  let first: Activation | undefined;
  for (const { header, active, place, restarts } of reader.slices(units)) {
    const { nalType, layer, order, output } = header;
    first ??= active;
    requireOneSize(active, first.format);
    if (!layer) {
      const sequence = (noted.at(-1)?.sequence ?? 0) + Number(restarts);
      noted.push({
        place,
        sequence,
        order,
        output,
        restarts,
        layers: [],
        leading: false,
        skipped: false,
        sets: reader.sets.units,
      });
      if (noted.length > LIMITS.frames) throw new InputError(`it has more than the limit of ${LIMITS.frames} frames`);
    }
    const instant = noted[noted.length - 1];
    instant.layers.push(layer);
    instant.leading ||= isRasl(nalType);
    if (!isIrap(nalType)) instant.sets = undefined;
  }
  return { noted, first };
}

/** Marks what lies ahead of the first key of all views, and what leads up to a key from pictures that are not there. */
function markSkipped(noted: Noted[]): void {
  let [started, fresh] = [false, false];
  for (const instant of noted) {
    if (instant.sets) [started, fresh] = [true, !started || instant.restarts];
    instant.skipped = !started || (fresh && instant.leading);
  }
}

/** A view is a layer that has pictures. It must have one at every instant. */
function viewsOf(decoded: Noted[], { vps }: Activation): Layer[] {
  const present = new Set(decoded.flatMap(({ layers }) => layers));
  const views = vps.layers.filter(({ id }) => present.has(id));
  const odd = decoded.findIndex(({ layers }) => layers.join() !== views.map(({ id }) => id).join());
  if (odd >= 0) throw damaged(`its picture ${odd} in decoding order is not there once for each view`);
  return views;
}

export function indexStream(reader: ByteSource, source: UnitSource): StreamIndex {
  const stream = new StreamReader(true);
  const { noted, first: active } = noteInstants(stream, source.units(reader, 0));
  if (stream.strayLayers) throw damaged('it has several layers, but not the VPS that describes them');
  markSkipped(noted);
  const decoded = noted.filter(({ skipped }) => !skipped);
  const { within } = source;
  const edited = within && editsOf(within.movie, within.track);
  const isShown = ({ output, place }: Noted) => output && (!edited || edited(within.samples[place].time) !== undefined);
  const shown = decoded.filter(isShown).sort((a, b) => a.sequence - b.sequence || a.order - b.order);
  if (!active || !shown.length) throw damaged('it has no picture that can be decoded');
  for (const [frame, instant] of shown.entries()) {
    if (frame && instant.sequence === shown[frame - 1].sequence && instant.order === shown[frame - 1].order)
      throw damaged(`frame ${frame} has the order count of the one before`);
    instant.frame = frame;
  }
  const frames: number[] = [];
  for (const [i, { frame }] of noted.entries()) if (frame !== undefined) frames[frame] = i;
  return {
    ...{
      source,
      frames,
      active,
      views: viewsOf(decoded, active),
      messages: stream.messages,
      headless: [...stream.headless],
    },
    instants: noted.map(({ place, frame, sets, leading, skipped }) => ({ place, frame, sets, leading, skipped })),
    lost: stream.lost + noted.filter((instant) => instant.skipped && isShown(instant)).length,
  };
}
