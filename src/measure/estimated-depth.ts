/** Gives the coded views of a sequence depth of our own, and cameras if they have none. */

import { mapLimited } from '../concurrency.js';
import type { Engine } from '../engine/engine.js';
import { InputError } from '../errors.js';
import { withRange } from '../estimation/pair-survey.js';
import type { RigSurvey } from '../estimation/rig-survey.js';
import type { DepthPreset } from '../estimation/tuning.js';
import { counted, listed } from '../files/text.js';
import { neighbourPairs, sightFrom } from '../geometry/arrangement.js';
import {
  type CameraTrack,
  cameraAtFrame,
  cameraDistance,
  isPerspective,
  isSameKind,
  sliceTrack,
} from '../geometry/camera.js';
import type { Period } from '../multiview/scheme.js';
import { periodsOf } from '../multiview/scheme.js';
import { ascending, clamp, count, distinct, leastBy } from '../numbers.js';
import { standsInRow, trackBetween } from '../sequence/rig.js';
import { codedViews, type EstimatedRig, isCoded, type Sequence, type View } from '../sequence/sequence.js';
import { shotsOf } from './shots.js';
import { ESTIMATE_FRAMES, sourcesOf } from './sources.js';

/** What was found of two neighbouring views. */
export interface PairFindings {
  views: [string, string];
  /** Whether anything in them matches. */
  usable: boolean;
  /** Without cameras: the pixels of disparity at levels 0 and 255, how much lower the second view shows things, and whether it seems to be the left one. */
  disparity?: [number, number];
  verticalOffset?: number;
  swapped?: boolean;
  /** If there are several shots: the same for each, with its first frame. The figures above then span all of them. */
  shots?: (Omit<PairFindings, 'views' | 'shots'> & { start: number })[];
}

/** Of each shot, one frame in so many is looked at, within these bounds. */
const MOMENTS = { every: 24, least: 3, most: 48 };
/** A frame with less than this share of its shot's greatest contrast is too faint to match. */
const FAINT = 0.5;

/** Frames that are spread over a shot, from its first to its last, and none of them blank or in a fade. */
function momentsOf({ start, frames }: Period, contrasts: number[]): number[] {
  const all = count(frames).map((frame) => start + frame);
  const most = all.reduce((best, frame) => Math.max(best, contrasts[frame]), 0);
  const clear = all.filter((frame) => contrasts[frame] >= FAINT * most);
  const total = clamp(Math.ceil(frames / MOMENTS.every), MOMENTS.least, MOMENTS.most);
  return distinct(count(total).map((i) => clear[Math.round((i * (clear.length - 1)) / (total - 1))]));
}

function findingsOf(views: [string, string], shots: NonNullable<PairFindings['shots']>): PairFindings {
  const usable = shots.filter((shot) => shot.usable);
  const [{ start: _, ...first }] = usable.length ? usable : shots;
  if (shots.length === 1) return { views, ...first };
  const ends = usable.flatMap(({ disparity }) => disparity ?? []).sort(ascending);
  const overall = ends.length > 0 && {
    disparity: [ends[0], ends[ends.length - 1]] as [number, number],
    swapped: 2 * usable.filter(({ swapped }) => swapped).length > usable.length,
  };
  return { views, ...first, ...overall, shots };
}

/** In levels. A shot with less contrast than this is blank, so its depth does not matter. */
const BLANK = 2;
const MOST_LISTED_SHOTS = 8;

function unmatchedShots({ views: [a, b], usable, shots = [] }: PairFindings, isBlank: boolean[]): string[] {
  const starts = shots.flatMap((shot, i) => (shot.usable || isBlank[i] ? [] : shot.start));
  if (!usable || !starts.length) return [];
  const where = listed([
    ...starts.slice(0, MOST_LISTED_SHOTS),
    ...(starts.length > MOST_LISTED_SHOTS ? ['others'] : []),
  ]);
  return [
    `views ${a} and ${b} have no usable match in ${counted(starts.length, 'shot')}, from frame ${where}, so depth means nothing there`,
  ];
}

function warningsOf({ views: [a, b], usable, swapped }: PairFindings): string[] {
  if (!usable)
    return [
      `views ${a} and ${b} have no usable match, so their depth means nothing; is a lens covered, or do they show different things?`,
    ];
  return swapped
    ? [
        `views ${a} and ${b} seem to be swapped, which turns depth inside out; if ${b} is the left one, give --swap-eyes or list it first`,
      ]
    : [];
}

function noticeOf({ views: [a, b], usable, disparity, verticalOffset, shots }: PairFindings): string[] {
  if (!usable || !disparity) return [];
  const offset = verticalOffset
    ? `, and ${b} shows things ${Math.abs(verticalOffset)} pixels ${verticalOffset > 0 ? 'lower' : 'higher'}`
    : '';
  return [
    `views ${a} and ${b} are taken as rectified: disparity is searched from ${disparity.map(Math.round).join(' to ')} pixels${offset}${shots ? `; each of ${shots.length} shots has its own part of that range` : ''}`,
  ];
}

/** The views that are not coded stand evenly between those that are, or beyond them. */
function inRow(views: View[], tracks: Map<View, CameraTrack>): CameraTrack[] {
  const known = views.flatMap((view, i) => (tracks.has(view) ? i : []));
  return views.map((view, i) => {
    const next = clamp(known.findLastIndex((place) => place < i) + 1, 1, known.length - 1);
    const [a, b] = [known[next - 1], known[next]];
    return (
      tracks.get(view) ??
      trackBetween(tracks.get(views[a]) as CameraTrack, tracks.get(views[b]) as CameraTrack, (i - a) / (b - a))
    );
  });
}

/** Cameras without depth have no range, and so are taken to look at something this many times as far as their nearest neighbour. */
const ASSUMED_GAPS = { near: 2, far: 50 };

/** The views that are matched with each other. Each view is in at least one pair. */
function pairsOf(sequence: Sequence, views: View[]): [number, number][] {
  if (standsInRow({ views })) return count(views.length - 1).map((i) => [i, i + 1]);
  const cameras = views.map(({ cameras: [{ camera }] }) => camera);
  const nearest = cameras.map((own, i) =>
    leastBy(count(cameras.length), (k) => (k === i ? Infinity : cameraDistance(own, cameras[k]))),
  );
  const sights = cameras.map((own, i) => {
    const gap = cameraDistance(own, cameras[nearest[i]]);
    return sightFrom(withRange(own, 1 / (ASSUMED_GAPS.far * gap), 1 / (ASSUMED_GAPS.near * gap)), sequence);
  });
  const pairs = neighbourPairs(sights);
  for (const [i, other] of nearest.entries()) if (!pairs.flat().includes(i)) pairs.push([i, other]);
  return pairs;
}

/** The sequence's `notices` and `warnings` are added to. */
export async function withEstimatedDepth(
  engine: Engine,
  sequence: Sequence,
  preset: DepthPreset,
): Promise<Sequence & { findings: PairFindings[] }> {
  const { name, width, height, start, frames } = sequence;
  const coded = codedViews(sequence);
  if (coded.length < 2)
    throw new InputError(
      `depth is estimated from two views or more, and ${name} has one; if its pictures hold two eyes, give --packing`,
    );
  const { projection } = sequence.presentation;
  if (projection)
    throw new InputError(
      `${name} is ${projection.kind}, and depth is estimated only from rectilinear pictures; convert a part of it first, as with ffmpeg's v360 filter`,
    );
  const calibrated = coded[0].cameras.length > 0;
  const odd = coded.find(
    ({ cameras: [first] }) =>
      first && (!isPerspective(first.camera) || !isSameKind(first.camera, coded[0].cameras[0].camera)),
  );
  if (odd)
    throw new InputError(
      `depth is estimated only from perspective cameras of one size, which view ${odd.id} is not; leave it out with --views`,
    );
  const twin = coded.find(
    (view, i) => calibrated && i && !cameraDistance(view.cameras[0].camera, coded[i - 1].cameras[0].camera),
  );
  if (twin)
    throw new InputError(
      `view ${twin.id} stands where the view before it does, so they show no depth; leave one out with --views`,
    );
  const places = pairsOf(sequence, coded);
  const [{ cuts, contrasts }, ...textures] = await Promise.all([
    shotsOf(engine, sequence, ESTIMATE_FRAMES),
    ...coded.map(({ texture }) => sourcesOf(engine, texture, sequence, ESTIMATE_FRAMES)),
  ]);
  const shots = periodsOf(frames, frames, cuts);
  const momentAt = (frame: number) =>
    coded.map(({ cameras }, view) => ({
      source: textures[view][Math.floor(frame / ESTIMATE_FRAMES)],
      frame: frame % ESTIMATE_FRAMES,
      camera: calibrated ? cameraAtFrame(cameras, frame) : undefined,
    }));
  const surveys = await mapLimited(shots, engine.slots, (shot) =>
    engine.run({ kind: 'match', moments: momentsOf(shot, contrasts).map(momentAt), pairs: places }),
  );
  // A shot in which nothing matches keeps the range of the one before it, or else takes that of the first that has one.
  const isUsable = ({ pairs }: RigSurvey) => pairs.some(({ usable }) => usable);
  const used = surveys.map((own, i) => surveys.slice(0, i + 1).findLast(isUsable) ?? surveys.find(isUsable) ?? own);
  const trackIn = ({ start: first, frames: length }: Period, { ranges, cameras }: RigSurvey, view: number) =>
    cameras
      ? [{ firstFrame: first, camera: cameras[view] }]
      : sliceTrack(coded[view].cameras, first, length).map(({ firstFrame, camera }) => ({
          firstFrame: first + firstFrame,
          camera: withRange(camera, ...ranges[view]),
        }));
  const tracks = new Map<View, CameraTrack>(
    coded.map((view, i) => [view, shots.flatMap((shot, k) => trackIn(shot, used[k], i))]),
  );
  const rig: EstimatedRig = {
    ...{ start, frames, preset, cuts, pairs: places },
    colours: used.map(({ pairs }) => pairs.map(({ colours }) => colours)),
    views: coded.map((view) => ({ texture: view.texture, cameras: tracks.get(view) as CameraTrack })),
  };
  const placed = calibrated
    ? sequence.views.map((view) => tracks.get(view) ?? view.cameras)
    : inRow(sequence.views, tracks);
  const findings = places.map(([a, b], i) =>
    findingsOf(
      [coded[a].id, coded[b].id],
      surveys.map(({ pairs }, shot) => {
        const { usable, disparity, drop, swapped } = pairs[i];
        return {
          start: start + shots[shot].start,
          usable,
          ...(!calibrated && { disparity, verticalOffset: drop, swapped }),
        };
      }),
    ),
  );
  const isBlank = shots.map((shot) => momentsOf(shot, contrasts).every((frame) => contrasts[frame] < BLANK));
  return {
    ...{ ...sequence, cuts, findings },
    views: sequence.views.map((view, i) => ({
      ...{ ...view, cameras: placed[i] },
      depth: isCoded(view) ? { kind: 'estimated', width, height, rig, view: coded.indexOf(view) } : undefined,
    })),
    conversions: [...sequence.conversions, `depth estimated from the views (${preset})`],
    notices: [...sequence.notices, ...findings.flatMap(noticeOf)],
    warnings: [
      ...sequence.warnings,
      ...findings.flatMap((own) => [...warningsOf(own), ...unmatchedShots(own, isBlank)]),
    ],
  };
}
