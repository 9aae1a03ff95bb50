/** A joined stream as Annex B, or one view as the video track of a movie. */

import { InputError } from '../../errors.js';
import type { VideoEntry } from '../../media/mp4/sample-entry.js';
import type { VideoSample, VideoTrack } from '../../media/mp4/video-track.js';
import type { Timeline } from '../../media/timeline.js';
import { paddedSize } from '../codec.js';
import { type LayerSource, vuiOf } from '../common/layer-source.js';
import type { Level } from '../common/level.js';
import { avcConfiguration, packSample } from '../configuration.js';
import { fillerAfter, withStartCode } from '../nal.js';
import { NAL, packUnit, recoveryPointUnit } from './headers/nal-unit.js';
import { type PictureHeader, viewHeaderOf } from './reference-frames.js';
import { planStream } from './stream-plan.js';

/** Unless the source is `bare`, the sets come again at every key, so that a stream may be cut there. */
export async function writeAnnexB(source: LayerSource, append: (bytes: Uint8Array) => void): Promise<Level> {
  const { baseSets, otherSets, instants, level } = await planStream(source);
  const sets = [0, 1].flatMap((i) => [baseSets[i], ...otherSets.slice(i, i + 1)]);
  for await (const { header, units } of instants()) {
    const { isKey, isReference, order } = header;
    const prefix = packUnit({ type: NAL.prefix, isReference, view: viewHeaderOf(header, 0), payload: Buffer.of() });
    const starts = order === 0 || (isKey && !source.bare);
    const [base, ...others] = units;
    const ahead = [
      ...(starts ? sets : []),
      ...(starts && order ? [recoveryPointUnit()] : []),
      ...(others.length ? [prefix] : []),
    ];
    // JM takes each view's slice for the start of an access unit, and wants the long start code there.
    const parts = [...ahead, base].map((unit) => withStartCode(unit, true));
    const payload = !order && others.length > 0 && fillerAfter(parts);
    if (payload) parts.push(withStartCode(packUnit({ type: NAL.filler, isReference: false, payload })));
    append(Buffer.concat([...parts, ...others.map((unit) => withStartCode(unit, true))]));
  }
  return level;
}

export async function layeredTrack(
  source: LayerSource,
  timeline: Timeline,
): Promise<{ track: VideoTrack; level: Level }> {
  if (source.views.length > 1)
    throw new InputError(
      'several views of MVC are written only as a bare stream, such as .264; for spatial video use --codec mv-hevc',
    );
  const { baseSets, instants, level } = await planStream(source);
  const sampleOf = ({ isKey, order }: PictureHeader, units: Buffer[]) =>
    packSample(isKey && order ? [recoveryPointUnit(), ...units] : units);
  const samples: VideoSample[] = [];
  let open: VideoSample | undefined;
  for await (const { header, units } of instants()) {
    const { order: frame, isKey, isReference } = header;
    // In H.264 only an IDR picture is a sync sample. Players that start at another keyframe skip the frames before it.
    const sample = { bytes: sampleOf(header, units).length, frame, key: frame === 0, disposable: !isReference };
    if (isKey && frame) open = Object.assign(sample, { recovery: 1 });
    else if (open?.recovery && frame < open.frame) open.recovery++;
    samples.push(sample);
  }
  const { fullRange, codes } = vuiOf(source);
  const entry: VideoEntry = {
    ...{ type: 'avc1', ...paddedSize(source.format, 2, 2), fullRange },
    presentation: { ...source.presentation, colourCodes: codes },
    configuration: avcConfiguration(baseSets.slice(0, 1), baseSets.slice(1)),
  };
  async function* data() {
    for await (const { header, units } of instants()) yield sampleOf(header, units);
  }
  return { track: { entry, timeline, samples, data }, level };
}
