import { createHash } from 'node:crypto';
import { type CodecId, FFMPEG_CODECS } from '../../codec/codec.js';
import { DEPTH_PRESETS, TUNING } from '../../estimation/tuning.js';
import { readWasm } from '../../kernels/wasm-files.js';
import type { Address, Tier } from '../cache/cache.js';
import type { Task } from './task.js';

/** Raise this with any change to the TypeScript that alters what a task gives. Kernels and tuning count by their hash. */
const RESULTS_VERSION = 11;

let version: string | undefined;

export function resultsVersion(): string {
  version ??= `${RESULTS_VERSION}-${createHash('sha256')
    .update(readWasm('kernels'))
    .update(JSON.stringify([TUNING, DEPTH_PRESETS]))
    .digest('hex')
    .slice(0, 16)}`;
  return version;
}

const TIER: Record<Task['kind'], Tier> = {
  probe: 'result',
  index: 'result',
  demux: 'input',
  remux: 'input',
  pack: 'decoded',
  ingest: 'result',
  source: 'input',
  thumbnails: 'result',
  encode: 'result',
  stored: 'result',
  analyse: 'input',
  forecast: 'result',
  decode: 'decoded',
  restore: 'decoded',
  mask: 'result',
  known: 'decoded',
  restored: 'result',
  render: 'input',
  measure: 'result',
  trial: 'result',
  judge: 'result',
  write: 'result',
  read: 'input',
  pick: 'input',
  convert: 'input',
  survey: 'result',
  match: 'result',
  estimate: 'input',
  estimated: 'decoded',
  depthError: 'result',
};

const isTask = (value: unknown): value is Task => Object.hasOwn(TIER, (value as Task | undefined)?.kind ?? '');
/** What says how a result is reached, and not what it is. */
const UNKEYED: Partial<Record<Task['kind'], object>> = {
  source: { origin: undefined },
  ingest: { keep: undefined, seek: undefined },
};

const keys = new WeakMap<Task, string>();

/** The hash of all that decides a task's result. Inputs count by their own keys. */
export function keyOf(task: Task): string {
  let key = keys.get(task);
  if (!key) {
    const content = { ...task, ...UNKEYED[task.kind] };
    const text = JSON.stringify(content, (_, value) => (value !== content && isTask(value) ? keyOf(value) : value));
    key = createHash('sha256').update(resultsVersion()).update(text).digest('hex');
    keys.set(task, key);
  }
  return key;
}

/** The tasks that are cached even in a single pass: they are costly to repeat, or give no pictures. */
const LASTING: Task['kind'][] = ['estimate', 'demux', 'remux'];

export function addressOf(task: Task): Address {
  const tier = TIER[task.kind];
  return { tier, key: keyOf(task), passing: tier !== 'result' && !LASTING.includes(task.kind) };
}

/** The tasks that `task` reads directly. */
export function inputsOf(task: Task): Task[] {
  const collect = (value: unknown): Task[] => {
    if (isTask(value)) return [value];
    return typeof value === 'object' && value !== null ? Object.values(value).flatMap(collect) : [];
  };
  if (task.kind === 'write' && task.pictures.kind === 'render') return inputsOf(task.pictures);
  return task.kind === 'source' || 'video' in task ? [] : Object.values(task).flatMap(collect);
}

/** The codec that a task, or the making again of its inputs, needs. */
export function codecOf(task: Task): CodecId | undefined {
  return 'codec' in task ? task.codec : inputsOf(task).map(codecOf).find(Boolean);
}

const ffmpegNeeds = new WeakMap<Task, boolean>();

/** Whether a task, or the making again of its inputs, runs ffmpeg.wasm. That is large, and is loaded only then. */
export function needsFfmpeg(task: Task): boolean {
  const video = 'video' in task ? task.video : task.kind === 'source' ? task.origin.video : undefined;
  const needs =
    ffmpegNeeds.get(task) ??
    (task.kind === 'probe' ||
      task.kind === 'remux' ||
      task.kind === 'demux' ||
      video?.kind === 'container' ||
      (video?.kind === 'hevc' && video.demuxed === true) ||
      ('codec' in task && FFMPEG_CODECS.some((name) => name === task.codec.name)) ||
      inputsOf(task).some(needsFfmpeg));
  ffmpegNeeds.set(task, needs);
  return needs;
}
