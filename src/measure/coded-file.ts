/** A .mvd file as footage. Its header stands for a manifest, and each period is decoded when it is asked for. */

import type { CodecId } from '../codec/codec.js';
import { decoded, periodSegments } from '../engine/tasks/structure.js';
import type { DecodeTask, StoredTask } from '../engine/tasks/task.js';
import type { FileRef } from '../files/file-ref.js';
import { reducedSize } from '../kernels/scale.js';
import { isReduced, streamOf } from '../multiview/graph.js';
import type { MvdFile } from '../multiview/mvd-file.js';
import { byComponent, partOf, periodsOf } from '../multiview/scheme.js';
import type { LocatedManifest } from '../sequence/located-manifest.js';
import type { Selection } from '../sequence/selection.js';
import type { CodedVideo, FrameRange, Video } from '../sequence/sequence.js';

const opened = new WeakMap<FileRef, { mvd: MvdFile; codec: CodecId }>();

export function codedManifest(mvd: MvdFile, codec: CodecId, { fps }: Selection): LocatedManifest {
  const { file, header } = mvd;
  const { name, width, height, frames, withDepth, views, presentation, origin, timeline, colour = {} } = header;
  opened.set(file, { mvd, codec });
  const cameras = views.map(({ id, cameras: track }) => ({
    name: id,
    spans: track.map(({ firstFrame, camera }, i) => ({
      firstFrame,
      lastFrame: (track[i + 1]?.firstFrame ?? frames) - 1,
      camera: () => camera,
    })),
  }));
  const placed = views[0].cameras.length > 0;
  return {
    manifest: {
      ...{ name, width, height, frames, fps: fps ?? header.fps, ...presentation, origin, ignored: [] },
      cameras: placed ? [] : undefined,
      views: views.map(({ id, coded }) => ({ id, eye: id, ...(coded && byComponent(withDepth, () => file.path)) })),
    },
    ...{ folder: '.', where: file.path, notices: [], cameras: placed ? cameras : undefined },
    coded: {
      file,
      colour,
      fps: header.fps,
      stamps: timeline,
      ids: views.filter(({ coded }) => coded).map(({ id }) => id),
    },
  };
}

/** The periods that hold a range of frames, and the frame that the first of them begins with. */
export function codedPeriods({ file, view, component, atCodedSize }: CodedVideo, { start, frames }: FrameRange) {
  const { mvd, codec } = opened.get(file) as { mvd: MvdFile; codec: CodecId };
  const { header, records } = mvd;
  const { scheme } = header;
  const rig = { ...header, cameras: header.views.filter(({ coded }) => coded).map(({ cameras }) => cameras) };
  const periods = periodsOf(header.frames, scheme.intraPeriod);
  const first = Math.floor(start / scheme.intraPeriod);
  function* tasks(): Generator<DecodeTask> {
    for (let i = first; i * scheme.intraPeriod < start + frames; i++) {
      const segments = periodSegments<StoredTask>(rig, periods, i, (place, links) => ({
        ...{ kind: 'stored', codec, ...links, file },
        ...partOf(records[place.period][place.view], place.component),
      }));
      yield { ...decoded(partOf(segments[view], component)), atCodedSize };
    }
  }
  return { firstFrame: periods[first].start, tasks: tasks() };
}

/** A video as its stream has it, if that is smaller. */
export function atCodedSize(video: Video): CodedVideo | undefined {
  if (video.kind !== 'coded') return undefined;
  const { header } = (opened.get(video.file) as { mvd: MvdFile }).mvd;
  const stream = streamOf(header.graph, video.view, video.component);
  return isReduced(stream) ? { ...video, ...reducedSize(header, stream.scale), atCodedSize: true } : undefined;
}
