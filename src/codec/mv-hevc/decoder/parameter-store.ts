/** The parameter sets that a stream has given so far, and what they come to for one slice (clause 7.4.2.4.2). */

import { InputError, Unsupported } from '../../../errors.js';
import { MAX_KERNEL_BITS } from '../../../kernels/workspace.js';
import { LIMITS } from '../../../limits.js';
import { sizeText } from '../../../media/picture.js';
import { BitReader, damaged } from '../../bits.js';
import { NAL, type Unit, unpackUnit } from '../headers/nal-unit.js';
import { CHROMA_420, MONOCHROME, type PictureFormat, shownRegion } from '../headers/picture-format.js';
import { BLANK_PPS, codePps, MAX_PPS_ID, type Pps } from '../headers/pps.js';
import type { Scaling, ScalingLists } from '../headers/scaling-lists.js';
import type { HeaderContext } from '../headers/slice-header.js';
import { codeSps, codeSpsOpening, hasExtensions, OWN_SPS, type Sps } from '../headers/sps.js';
import { type Layer, readVps, rulesOf, singleLayer, type Vps } from '../headers/vps-reader.js';
import { ctbGrid } from '../slice-coder.js';

export interface Activation extends HeaderContext {
  vps: Vps;
  layer: Layer;
  format: PictureFormat;
  scaling?: ScalingLists;
}

/** The error of a slice whose parameter sets the stream has not given. */
export class MissingSet extends InputError {}

interface Held {
  bytes: Buffer;
  unit: Unit;
  parsed?: unknown;
}

const CHROMA_FORMATS = ['4:0:0 (monochrome)', '4:2:0', '4:2:2 chroma', '4:4:4 chroma'];
const PROFILE_NAMES: Record<number, string> = {
  ...{ 1: 'Main', 2: 'Main 10', 3: 'Main Still Picture', 4: 'Format Range Extensions', 5: 'High Throughput' },
  ...{ 6: 'Multiview Main', 7: 'Scalable Main', 8: '3D Main', 9: 'Screen Content Coding' },
};

/** What counts is the tools that a stream uses, not the profile that it names. */
function requireKnownTools(sps: Sps, pps: Pps, { chromaFormat, bitDepths: [luma, chroma] }: PictureFormat): void {
  const missing = [
    ...(chromaFormat <= CHROMA_420 ? [] : [CHROMA_FORMATS[chromaFormat]]),
    ...(luma > MAX_KERNEL_BITS ? [`${luma}-bit samples`] : []),
    ...(chromaFormat !== MONOCHROME && chroma !== luma ? [`${luma}-bit luma with ${chroma}-bit chroma`] : []),
    ...sps.extensions,
    ...pps.extensions,
  ];
  if (!missing.length) return;
  const profile = sps.layer ? '' : ` (profile ${PROFILE_NAMES[sps.profile] ?? sps.profile})`;
  throw new Unsupported(
    `its HEVC${profile} needs ${missing.join(', ')}, and mvdlab's decoder has only the tools of Main, for 4:2:0 and 4:0:0 of up to ${MAX_KERNEL_BITS} bits`,
  );
}

function checkSize(format: PictureFormat, { log2MinCb, pcm }: Sps): void {
  const shown = shownRegion(format);
  if (Math.min(shown.width, shown.height) < 1 || (format.width | format.height) % 2 ** log2MinCb)
    throw damaged(`${sizeText(format)} is no valid size for it`);
  if (Math.max(format.width, format.height) > LIMITS.side)
    throw new InputError(`${sizeText(format)} is over the limit of ${LIMITS.side} a side`);
  if (pcm?.bitDepths.some((depth, i) => depth > format.bitDepths[i]))
    throw damaged('its PCM samples are deeper than its others');
}

/** The id of a set, which in an SPS stands behind the profile. */
function idOf({ type, layer, payload }: Unit): number {
  const bits = new BitReader(payload);
  if (type === NAL.sps) return codeSpsOpening(bits, { ...OWN_SPS, layer }).sps.id;
  return type === NAL.vps ? bits.u(4) : bits.ue(0, MAX_PPS_ID);
}

export class ParameterStore {
  private readonly held = new Map<string, Held>();
  private readonly scalings = new Map<number, Record<'sps' | 'pps', ScalingLists | undefined>>();
  private listed?: Buffer[];

  /** Sets are read when they are first used, so one for a layer that is passed over never fails the stream. */
  add(bytes: Uint8Array): void {
    const unit = unpackUnit(bytes);
    const key = `${unit.type}/${idOf(unit)}`;
    if (this.held.get(key)?.bytes.equals(bytes)) return;
    this.held.set(key, { bytes: Buffer.from(bytes), unit });
    this.listed = undefined;
  }

  /** All that is held, for a decoder that starts here. */
  get units(): Buffer[] {
    this.listed ??= [...this.held.values()].map(({ bytes }) => bytes);
    return this.listed;
  }

  private has(type: number, id: number): boolean {
    return this.held.has(`${type}/${id}`);
  }

  private read<T>(type: 'vps' | 'sps' | 'pps', id: number, parse: (bits: BitReader, unit: Unit) => T): T {
    const held = this.held.get(`${NAL[type]}/${id}`);
    if (!held) throw new MissingSet(damaged(`its ${type.toUpperCase()} ${id} is missing`).message);
    held.parsed ??= parse(new BitReader(held.unit.payload), held.unit);
    return held.parsed as T;
  }

  private sps(id: number): Sps {
    return this.read('sps', id, (bits, { layer }) => codeSps(bits, { ...OWN_SPS, layer }));
  }

  /** The lists in force. A layer may take them from another's sets. */
  private scalingOf(layer: number, sps: Sps, pps: Pps): ScalingLists | undefined {
    const resolve = (kind: 'sps' | 'pps', scaling?: Scaling) =>
      scaling && 'layer' in scaling ? this.scalings.get(scaling.layer)?.[kind] : scaling;
    const lists = { sps: resolve('sps', sps.scaling), pps: resolve('pps', pps.scaling) };
    this.scalings.set(layer, lists);
    if (sps.scaling && !lists.sps) throw damaged('a layer takes scaling lists from one that has none');
    return lists.sps && (lists.pps ?? lists.sps);
  }

  activate(ppsId: number, { layer: layerId, temporalId = 0 }: Unit): Activation {
    const pps = this.read('pps', ppsId, (bits) => codePps(bits, BLANK_PPS, (id) => hasExtensions(this.sps(id))));
    const sps = this.sps(pps.spsId);
    // One layer needs nothing from the VPS, and a stream that was cut may have lost it.
    const vps = layerId || this.has(NAL.vps, sps.vpsId) ? this.read('vps', sps.vpsId, readVps) : singleLayer(1);
    const layer = vps.layers.find(({ id }) => id === layerId);
    const stated = layerId && !sps.layer ? undefined : sps.format;
    const format = typeof stated === 'number' ? vps.formats[stated] : (stated ?? layer?.format);
    if (!layer || !format) throw damaged('a slice belongs to a layer that its VPS does not describe');
    requireKnownTools(sps, pps, format);
    checkSize(format, sps);
    const [columns, rows] = ctbGrid(format, sps);
    const [rules, scaling] = [rulesOf(vps, layer, temporalId), this.scalingOf(layerId, sps, pps)];
    return { vps, sps, pps, layer, format, rules, scaling, ctbs: columns * rows };
  }
}
