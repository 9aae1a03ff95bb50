/** A joined stream as Annex B, or as the video track of a movie. */

import type { VideoEntry } from '../../media/mp4/sample-entry.js';
import type { VideoSample, VideoTrack } from '../../media/mp4/video-track.js';
import type { Timeline } from '../../media/timeline.js';
import type { LayerSource } from '../common/layer-source.js';
import type { Level } from '../common/level.js';
import { hevcConfiguration, packSample } from '../configuration.js';
import { fillerAfter, withStartCode } from '../nal.js';
import { isIrap, NAL, packUnit } from './headers/nal-unit.js';
import { type PictureFormat, shownRegion } from './headers/picture-format.js';
import { accessUnits } from './layers.js';
import { planStream } from './stream-plan.js';

/** The sets come again at every key, so that a stream may be cut there. HTM's decoder crashes if the VPS does too. */
export async function writeAnnexB(
  source: LayerSource,
  append: (bytes: Uint8Array) => void,
  repeatVps: boolean,
): Promise<Level> {
  const { vps, sets, messages, pack, level } = await planStream(source);
  for await (const unit of accessUnits(source)) {
    const { nalType, order } = unit[0].header;
    for (const [layer, slice] of unit.entries()) {
      const ahead = layer ? sets[layer] : [...(!order || repeatVps ? [vps] : []), ...sets[0], ...messages];
      const parts = [
        ...(isIrap(nalType) ? ahead : []).map((set) => withStartCode(set, true)),
        withStartCode(pack(slice), !layer && !isIrap(nalType)),
      ];
      const payload = !order && !layer && unit.length > 1 && fillerAfter(parts);
      if (payload) parts.push(withStartCode(packUnit({ type: NAL.filler, layer, payload })));
      append(Buffer.concat(parts));
    }
  }
  return level;
}

export async function layeredTrack(
  source: LayerSource,
  timeline: Timeline,
): Promise<{ track: VideoTrack; level: Level }> {
  const { vps, sets, messages, pack, level, sps } = await planStream(source);
  const samples: VideoSample[] = [];
  const referred = new Set<number>();
  for await (const unit of accessUnits(source)) {
    const { order, nalType } = unit[0].header;
    const key = isIrap(nalType);
    for (const { delta } of unit.flatMap(({ header }) => header.set)) referred.add(order + delta);
    samples.push({ bytes: packSample(unit.map(pack)).length, frame: order, key, keyType: key ? nalType : undefined });
  }
  for (const sample of samples) sample.disposable = !referred.has(sample.frame);
  const [base, ...others] = sets;
  const { width, height } = shownRegion(sps.format as PictureFormat);
  const entry: VideoEntry = {
    ...{ type: 'hvc1', width, height, fullRange: sps.vui?.fullRange },
    presentation: { ...source.presentation, colourCodes: sps.vui?.codes },
    configuration: hevcConfiguration([vps, ...base, ...messages], others.flat()),
    hero: others.length === 1 ? (source.eyes?.[0] === source.views[0].viewId ? 'left' : 'right') : undefined,
  };
  async function* data() {
    for await (const unit of accessUnits(source)) yield packSample(unit.map(pack));
  }
  return { track: { entry, timeline, samples, data }, level };
}
