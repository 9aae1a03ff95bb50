/** A .mvd file as footage. Its header stands for a manifest, and each period is decoded when it is asked for. */

import { isDeepStrictEqual } from 'node:util';
import type { CodecId } from '../codec/codec.js';
import { decoded, periodSegments, shownPictures } from '../engine/tasks/structure.js';
import type { InputTask, StoredTask } from '../engine/tasks/task.js';
import { InputError } from '../errors.js';
import type { FileRef } from '../files/file-ref.js';
import { flagOf } from '../files/text.js';
import { sizeOfView, sizeSeenBy } from '../geometry/camera.js';
import { reducedSize } from '../kernels/scale.js';
import type { Component } from '../media/picture.js';
import type { Stream } from '../multiview/graph.js';
import { isReduced, plainStream, restoringStages, streamOf } from '../multiview/graph.js';
import type { MvdFile } from '../multiview/mvd-file.js';
import { codedIdsOf, periodsIn } from '../multiview/mvd-header.js';
import type { StreamStages } from '../multiview/scheme.js';
import { byComponent, partOf, periodsAround } from '../multiview/scheme.js';
import { storedStages } from '../multiview/stored-graph.js';
import type { LocatedManifest } from '../sequence/located-manifest.js';
import type { Manifest } from '../sequence/manifest.js';
import type { Selection } from '../sequence/selection.js';
import type { CodedVideo, FrameRange, Video } from '../sequence/sequence.js';
import type { StreamKind } from '../stages/kinds.js';
import { kindOf, nameOf } from '../stages/kinds.js';
import type { Registry } from '../stages/registry.js';

type Opened = { mvd: MvdFile; codec: CodecId; stages: Registry };

const opened = new WeakMap<FileRef, Opened>();

/** A file with the stages that the user chooses in the place of its own. Refuses it if a stage that it needs is not there. */
export function withStages(
  mvd: MvdFile,
  stages: Registry,
  wanted: StreamStages,
  onUse: (kind: StreamKind) => void,
): MvdFile {
  const { file, header, records } = mvd;
  function changed(stream: Stream): Stream {
    const own = { ...stream.stages };
    for (const role of isReduced(stream) ? (['up', 'filter'] as const) : (['filter'] as const)) {
      const kind = kindOf(stream.component, role);
      if (!wanted[kind]) continue;
      const ref = stages.unlessUsual(kind, wanted[kind]);
      if (ref && ref !== own[role] && stages.get(kind, ref).fits)
        throw new InputError(
          `${flagOf(kind)} ${nameOf(ref)}: an encoder must fit it, and ${file.path} was made without it; give it to encode`,
        );
      own[role] = ref;
      onUse(kind);
    }
    return plainStream({ ...stream, stages: own });
  }
  const inEach = <T>(make: (view: number, component: Component) => T) =>
    header.graph.views.map((_, view) => byComponent(header.withDepth, (component) => make(view, component)));
  const graph = {
    ...header.graph,
    views: inEach((view, component) => changed(streamOf(header.graph, view, component))),
  };
  for (const [kind, ref] of Object.entries(storedStages(graph, header.scheme.codec)))
    stages.get(kind as StreamKind, ref, file.path);
  const recordsOf = (period: MvdFile['records'][number]) =>
    inEach((view, component) => {
      const [before, after] = [header.graph, graph].map((own) => restoringStages(streamOf(own, view, component)));
      const record = partOf(period[view], component);
      const parameters = after.map(
        (stage) => record.parameters?.[before.findIndex((other) => isDeepStrictEqual(other, stage))] ?? '',
      );
      return { ...record, parameters };
    });
  return { ...mvd, header: { ...header, graph }, records: records.map(recordsOf) };
}

export function codedManifest(mvd: MvdFile, codec: CodecId, stages: Registry, { fps }: Selection): LocatedManifest {
  const { file, header } = mvd;
  const { name, width, height, frames, withDepth, views, presentation, origin, timeline, colour = {} } = header;
  const { bitDepth, depthBits, keepUnknown } = header.scheme;
  opened.set(file, { mvd, codec, stages });
  const cameras = views.map(({ id, cameras: track }) => ({
    name: id,
    ...(track[0]?.camera.size && { size: sizeSeenBy(track[0].camera, header), mayDifferInSize: true }),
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
      ...({ bitDepth, depthBits, keepUnknown, depthUnit: header.depthUnit } as Partial<Manifest>),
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
export function codedPeriods({ file, view, component, atCodedSize, known }: CodedVideo, { start, frames }: FrameRange) {
  const { mvd, codec, stages } = opened.get(file) as Opened;
  const { header, records } = mvd;
  const rig = {
    ...header,
    stages,
    ids: codedIdsOf(header),
    cameras: header.views.filter(({ coded }) => coded).map(({ cameras }) => cameras),
  };
  const periods = periodsIn(header);
  const [first, end] = periodsAround(periods, start, frames);
  function* tasks(): Generator<InputTask> {
    for (let i = first; i < end; i++) {
      const { mask } = partOf(records[i][view], component);
      if (known && mask) {
        yield {
          kind: 'known',
          file,
          ...mask,
          shape: { ...sizeOfView(header, view), component, frames: periods[i].frames },
        };
        continue;
      }
      const segments = periodSegments<StoredTask>(rig, periods, i, (place, links) => {
        const { offset, length, qp } = partOf(records[place.period][place.view], place.component);
        return { kind: 'stored', codec, ...links, file, offset, length, qp };
      });
      const { parameters } = partOf(records[i][view], component);
      yield atCodedSize
        ? { ...decoded(partOf(segments[view], component)), atCodedSize }
        : shownPictures(rig, periods[i], segments, streamOf(header.graph, view, component), parameters);
    }
  }
  return { firstFrame: periods[first].start, tasks: tasks() };
}

/** A video as its stream has it, if that is smaller. */
export function atCodedSize(video: Video): CodedVideo | undefined {
  if (video.kind === 'converted') return atCodedSize(video.video);
  if (video.kind !== 'coded') return undefined;
  const { header } = (opened.get(video.file) as Opened).mvd;
  const stream = streamOf(header.graph, video.view, video.component);
  return isReduced(stream) ? { ...video, ...reducedSize(video, stream.scale), atCodedSize: true } : undefined;
}
