import { lineText } from '../analysis/line-fit.js';
import { flagOf } from '../files/text.js';
import type { Backend } from '../kernels/workspace.js';
import { sizeText } from '../media/picture.js';
import { mean, meanOfAll } from '../numbers.js';
import { type Table, tableOf, toText, withoutEmptyColumns } from '../report/table.js';
import type { KernelResult } from './kernels/result.js';
import type { RendererName } from './renderer.js';
import type { BenchResult } from './result.js';
import { speedUp, type Timing, totalCpuSeconds } from './timing.js';

const withSpread = (value: number, { spread, unsteady }: Timing) =>
  `${Number(value.toPrecision(3))} ±${spread.toFixed(0)}%${unsteady ? ' unsteady' : ''}`;
const seconds = (time?: Timing, unit = 1) => time && withSpread(time.seconds * unit, time);
const throughput = (row: KernelResult, backend: Backend | 'sharp') =>
  row[backend] && withSpread(row.samples / row[backend].seconds / 1e6, row[backend]);

const rowName = ({ kernel, stage }: KernelResult) => (stage ? `${kernel} (${flagOf(stage).slice(2)})` : kernel);

function kernelTable(title: string, rows: KernelResult[] = [], scalar = 'scalar wasm'): Table | undefined {
  if (!rows.length) return undefined;
  const shareOfCopy = (row: KernelResult) => 100 * (speedUp(row.simd ?? row.scalar ?? row.typescript, row.copy) ?? 0);
  return withoutEmptyColumns(
    tableOf(`${title}, in millions of samples a second`, rows, [
      ['kernel', rowName],
      ['SIMD', (row) => throughput(row, 'simd')],
      [scalar, (row) => throughput(row, 'scalar')],
      ['TypeScript', (row) => throughput(row, 'typescript')],
      ['sharp', (row) => throughput(row, 'sharp')],
      ['× scalar', (row) => speedUp(row.simd, row.scalar), 1],
      ['× TypeScript', (row) => speedUp(row.simd, row.typescript), 1],
      ['× sharp', (row) => speedUp(row.simd, row.sharp), 1],
      ['% of copy', shareOfCopy, 1],
      ['twin', ({ difference }) => (difference === undefined ? 'none' : difference ? 'DIFFERS' : 'same')],
    ]),
  );
}

function tables({
  kernels,
  kernelSize,
  blockKernels,
  changes,
  encoders,
  renderer,
  surround,
  depth,
  commands,
  decode,
  mvHevc,
  stereo,
  bitDepths,
  sensor,
  job,
  scaling,
  queue,
}: BenchResult): (Table | undefined)[] {
  const rendererTime = (name: RendererName) => renderer?.find((row) => row.renderer === name)?.time;
  return [
    kernelSize && kernelTable(`Kernels on planes of ${sizeText(kernelSize)}`, kernels),
    kernelTable("The codecs' block kernels", blockKernels, 'C of x264 or x265, as wasm'),
    encoders &&
      tableOf('Encoders, in seconds on one thread', encoders, [
        ['codec', (row) => `${row.codec} ${row.preset}, QP ${row.qp}`],
        ['stock', (row) => seconds(row.stock)],
        ['SIMD', (row) => seconds(row.simd)],
        ['native', (row) => seconds(row.native)],
        ['× stock', (row) => speedUp(row.simd, row.stock), 2],
        ['× native', (row) => speedUp(row.simd, row.native), 2],
        ['same bytes', (row) => (row.identical ? 'yes' : 'NO')],
      ]),
    renderer &&
      tableOf("Renderers, for one view on one thread: ours in memory, the peers' as whole processes", renderer, [
        ['renderer', (row) => row.renderer],
        ['ms', (row) => seconds(row.time, 1000)],
        ['× HTM', (row) => speedUp(row.time, rendererTime('htm')), 1],
        ['× VSRS', (row) => speedUp(row.time, rendererTime('vsrs')), 1],
        ['PSNR', (row) => row.psnr, 2],
      ]),
    surround &&
      tableOf('All captured views of one frame, in CPU seconds of a whole process', surround, [
        ['renderer', (row) => row.renderer],
        ['seconds', (row) => seconds(row.cpu)],
        ['× TMIV', (row) => speedUp(row.cpu, surround.find((other) => other.renderer === 'TMIV')?.cpu), 1],
        ['mean PSNR', (row) => mean(Object.values(row.psnr)), 2],
        ['least', (row) => Math.min(...Object.values(row.psnr)), 2],
      ]),
    depth &&
      tableOf('Depth for both outer views of a frame, in CPU time, and the middle view rendered with it', depth, [
        ['depth', (row) => row.depth],
        ['ms', (row) => seconds(row.time, 1000)],
        ["of SGBM's time", (row) => speedUp(depth.find((other) => other.depth === 'sgbm')?.time, row.time), 2],
        ['PSNR', (row) => row.psnr, 2],
      ]),
    (commands || decode) &&
      tableOf(
        'Commands, each in a new process on one thread; beside ffmpeg in CPU time',
        [...(commands ?? []), ...(decode ?? [])],
        [
          ['command', (row) => (row.frames ? `${row.command}, ${row.frames} frames` : row.command)],
          ['seconds', (row) => seconds(row.time)],
          ['peer', (row) => row.peer],
          ['its seconds', (row) => seconds(row.peerTime)],
          ['× peer', (row) => speedUp(row.time, row.peerTime), 2],
          ['further frame, ms', (row) => row.furtherFrame && 1000 * row.furtherFrame, 2],
          [
            '× peer, further frame',
            (row) => row.furtherFrame && row.peerFurtherFrame && row.peerFurtherFrame / row.furtherFrame,
            2,
          ],
        ],
      ),
    mvHevc &&
      tableOf("MV-HEVC against HTM's, over four quantizers on one thread", mvHevc, [
        ['encoder', (row) => row.encoder],
        ['BD-rate %', (row) => row.bdRate, 1],
        ['chroma %', (row) => row.bdRateChroma, 1],
        ['CPU seconds', (row) => totalCpuSeconds(row.points), 1],
        ['× HTM', (row) => row.speedUp, 1],
        [
          'decoding, ms a frame',
          (row) =>
            meanOfAll(row.points.map(({ decodeSecondsPerFrame: time }) => (time === undefined ? null : 1000 * time))),
          1,
        ],
      ]),
    stereo &&
      tableOf('Two views, over four quantizers on one thread, against the first row', stereo, [
        ['encoder', (row) => `${row.encoder} ${row.preset}`],
        ['BD-rate %', (row) => row.bdRate, 1],
        ['worse eye %', (row) => row.bdRateWorse, 1],
        ['chroma %', (row) => row.bdRateChroma, 1],
        ['CPU seconds', (row) => totalCpuSeconds(row.points), 1],
      ]),
    bitDepths &&
      tableOf('10 bits against 8, on one thread', bitDepths, [
        ['work', (row) => row.work],
        ['ms at 8', (row) => 1000 * row.eight.seconds, 1],
        ['ms at 10', (row) => 1000 * row.ten.seconds, 1],
        ['× time', (row) => speedUp(row.eight, row.ten), 2],
        ['BD-rate %, coded views', (row) => row.bdRateCoded, 1],
        ['all views', (row) => row.bdRate, 1],
      ]),
    sensor &&
      tableOf(
        "A sensor's depth at 12 bits, with its mask",
        sensor.flatMap(({ points, ...curve }) => points.map((point, i) => ({ ...point, ...(i === 0 && curve) }))),
        [
          ['encoder', (row) => row.encoder],
          ['kbit/s', (row) => row.kbps, 0],
          ['mean error', (row) => row.error, 2],
          ['holes lost %', (row) => row.holesLost, 0],
          ['BD-rate %', (row) => row.bdRate, 1],
        ],
      ),
    job &&
      tableOf('The whole job: our fast search, and descent over native x264 and HTM', job, [
        ['job', (row) => row.job],
        ['seconds', (row) => seconds(row.time)],
        ['× native', (row) => speedUp(row.time, job.find((other) => other.job === 'native')?.time), 1],
        ['BD-rate %', (row) => row.bdRate, 2],
        ['line', (row) => row.model && lineText(row.model)],
      ]),
    queue &&
      tableOf('The overhead of a task, in ms', queue, [
        ['in flight', (row) => row.inFlight],
        ['local', (row) => seconds(row.local, 1000)],
        ['queued', (row) => seconds(row.queued, 1000)],
      ]),
    scaling &&
      tableOf('Scaling', scaling, [
        ['run', (row) => row.run],
        ['seconds', (row) => seconds(row.time)],
        ['peak MiB', (row) => row.peakMiB, 0],
      ]),
    changes &&
      tableOf('Against the saved run', changes, [
        ['what', (change) => change.row],
        ['time', (change) => change.time],
        ['× saved', (change) => change.speedUp, 2],
        ['verdict', (change) => change.verdict],
      ]),
  ];
}

export function benchText(result: BenchResult): string[] {
  const { machine, sequence, repeats } = result;
  return [
    `${machine.cpu}, ${machine.threads} threads, Node ${machine.node}; ${sequence.name}, ${sizeText(sequence)}, ${sequence.frames} frames.\nMedians of ${repeats} repeats, ± half their range.`,
    ...tables(result).flatMap((table) => (table ? toText(table) : [])),
    [...(result.kernels ?? []), ...(result.blockKernels ?? [])]
      .flatMap((row) => (row.difference ? `${rowName(row)} differs from its plain twin: ${row.difference}.` : []))
      .join('\n'),
  ];
}
