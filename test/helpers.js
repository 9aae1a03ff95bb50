import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { test } from 'vitest';
import { runCommand } from '../dist/cli/run.js';
import { findProgram } from '../dist/codec/external/description.js';
import { wordsOf as wordsOfOption } from '../dist/experiment/record.js';
import { flagOf } from '../dist/files/text.js';
import { seededRandom } from '../dist/random.js';

export const ROOT = fileURLToPath(new URL('..', import.meta.url));
const MAIN = join(ROOT, 'dist', 'cli', 'main.js');
/** Real sequences and published vectors, which are not part of the repository. */
export const DATA = process.env.MVD_TEST_DATA ?? join(ROOT, '..', 'shared', 'data');

export const folder = () => mkdtempSync(join(process.env.MVD_TEST_FOLDER, 'case-'));

export function write(directory, name, content) {
  const path = join(directory, name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, typeof content === 'string' || content instanceof Uint8Array ? content : JSON.stringify(content));
  return path;
}

export const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));
export const digest = (path) => createHash('sha256').update(readFileSync(path)).digest('hex');

const FFMPEG71 = process.env.MVD_TEST_FFMPEG71;
const NAMED = {
  data: [existsSync(DATA), 'the real data (MVD_TEST_DATA)'],
  ffmpeg71: [FFMPEG71, 'FFmpeg 7.1 or later (MVD_TEST_FFMPEG71)'],
  jm: [process.env.MVD_TEST_JM, "JM's decoder (MVD_TEST_JM)"],
  edge264: [process.env.MVD_TEST_EDGE264, "edge264's test program (MVD_TEST_EDGE264)"],
  htm: [process.env.MVD_TEST_HTM, "HTM's decoder, built for MV-HEVC (MVD_TEST_HTM)"],
  jmvc: [process.env.MVD_TEST_JMVC, "JMVC's decoder (MVD_TEST_JMVC)"],
};

/** No package has these. */
const OPTIONAL = ['data', 'htm', 'jm', 'jmvc', 'edge264'];

/** A test that needs programs or what is `NAMED`. It is skipped without them; CI insists on all that it can install. */
export function testWith(...needs) {
  const missing = needs.filter((need) => !(NAMED[need] ? NAMED[need][0] : findProgram(need)));
  const reason = `needs ${missing.map((need) => NAMED[need]?.[1] ?? need).join(' and ')}`;
  return (name, ...rest) => {
    const [options, body] = rest.length > 1 ? rest : [{}, ...rest];
    test(name, options, (context) => {
      if (process.env.MVD_REQUIRE_PROGRAMS && missing.some((need) => !OPTIONAL.includes(need))) throw new Error(reason);
      if (missing.length) context.skip(reason);
      return body();
    });
  };
}

/** The options of a test that only `npm run test-long` runs. */
export const LONG = { tags: ['long'] };

/** One test in both tiers. Its body gets `quick` in `npm test`, and `full` in `npm run test-long`. */
export function inBothTiers(name, [quick, full], body, needs = []) {
  testWith(...needs)(name, () => body(quick));
  testWith(...needs)(`${name}, in full`, LONG, () => body(full));
}

/** For tests of what lies around the codec. It starts at once, where x264 and x265 must first be compiled. */
export const CHEAP_CODEC = { codec: 'mvc', preset: 'fast' };

/** Options as the command takes them. */
export const flagsOf = (options) =>
  Object.entries(options).flatMap(([name, value]) => [flagOf(name), ...wordsOfOption(name, value)]);

/** Starts the command, if need be `through` another that runs it. */
export function start(args, { through = [], main = MAIN, ...options } = {}) {
  const [program, ...rest] = [...through, process.execPath, main, ...args.map(String)];
  const child = spawn(program, rest, options);
  const output = { stdout: '', stderr: '' };
  for (const name of Object.keys(output)) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  }
  const ended = new Promise((resolve) => child.on('close', (status) => resolve({ status, ...output })));
  return { child, output, ended };
}

/** Runs the command in this process. */
export async function mvd(...args) {
  const output = { stdout: '', stderr: '' };
  const [stdout, stderr] = Object.keys(output).map((name) => ({ write: (text) => (output[name] += text) }));
  const status = await runCommand(args.map(String), { stdout, stderr, signal: new AbortController().signal });
  return { status, ...output };
}

/** Runs shell commands as the manual and the reports give them, with this build as `npx mvd`. */
export function runScript(script, cwd) {
  const npx = 'npx() { test "$1" = mvd && shift && "$NODE" "$MAIN" "$@"; }';
  const env = { ...process.env, NODE: process.execPath, MAIN };
  return spawnSync('sh', ['-ec', `${npx}\n${script}`], { cwd, env, encoding: 'utf8' });
}

function jsonOf({ status, stdout, stderr }) {
  if (status !== 0) throw new Error(stderr);
  return JSON.parse(stdout);
}

export const mvdJson = async (...args) => jsonOf(await mvd(...args, '--json'));
export const jsonOfNewProcess = async (...args) => jsonOf(await start([...args, '--json']).ended);

export async function until(condition) {
  while (!(await condition())) await new Promise((resolve) => setTimeout(resolve, 20));
}

export const ffmpeg = (...args) =>
  execFileSync('ffmpeg', ['-v', 'error', '-y', ...args.map(String)], { maxBuffer: 1 << 28 });

/** `ffmpeg` or `ffprobe` of the release that decodes two layers of MV-HEVC. */
export const run71 = (program, ...args) =>
  execFileSync(join(dirname(FFMPEG71), program), ['-v', 'error', ...args.map(String)], {
    maxBuffer: 1 << 28,
    stdio: 'pipe',
  });

/** The raw frames of one view, such as `vidx:1` or `vpos:left`, by FFmpeg 7.1. */
export const viewBy71 = (path, view, ...options) =>
  run71(
    'ffmpeg',
    ...options,
    '-i',
    path,
    '-map',
    `0:v:0:${view}`,
    ...'-fps_mode passthrough -c:v rawvideo -f image2pipe -'.split(' '),
  );

/** The manifest of a built-in scene at a small size. */
export function smallScene({ scene = 'demo', width = 96, height = 64, frames = 3, ...changes } = {}) {
  const manifest = readJson(join(ROOT, 'sequences', `${scene}.json`));
  const cameras = manifest.cameras.map((camera) => ({ ...camera, focal: (camera.focal * width) / manifest.width }));
  return write(folder(), 'sequence.json', { ...manifest, width, height, frames, cameras, ...changes });
}

export function randomPlane(width, height, seed) {
  const random = seededRandom(seed);
  return { width, height, data: Uint8Array.from({ length: width * height }, () => random() * 256) };
}

export function planeOf(width, height, value) {
  return {
    width,
    height,
    data: Uint8Array.from({ length: width * height }, (_, i) => value(i % width, Math.floor(i / width))),
  };
}

export const camera = (x, changes = {}) => ({
  focal: [100, 100],
  principalPoint: [20, 10],
  skew: 0,
  rotation: [
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
  ],
  position: [x, 0, 0],
  zNear: 10,
  zFar: 100,
  depthAxis: 'camera',
  ...changes,
});

/** PSNR from its definition, with none of our code. */
export function plainPsnr(a, b, peak = 255) {
  const error = a.reduce((total, value, i) => total + (value - b[i]) ** 2, 0);
  return Math.min(100, 10 * Math.log10((peak ** 2 * a.length) / error));
}

export const wordsOf = (bytes) => new Uint16Array(new Uint8Array(bytes).buffer);
export const readWords = (path) => wordsOf(readFileSync(path));

/** Shrinking a failure would take many times as long as the test. */
export const SEEDED = { seed: 20260101, endOnFailure: true };

/** Runs `command` with an `onNotice`, and gives its result with the `notices`. */
export async function heard(command) {
  const notices = [];
  return { ...(await command((notice) => notices.push(notice))), notices };
}
