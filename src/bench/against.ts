/** Compares the times of two runs of the benchmark. */

import { z } from 'zod';
import { InputError } from '../errors.js';
import { readJson } from '../files/json.js';
import { counted } from '../files/text.js';
import { sizeText } from '../media/picture.js';
import type { BenchResult, Change } from './result.js';
import { STEADY } from './timing.js';

const timing = z.object({ seconds: z.number().positive(), spread: z.number().nonnegative() });
const savedRun = z.looseObject({
  format: z.literal('mvdlab-bench', 'it is no result of bench; make one with --save'),
  machine: z.object({ cpu: z.string(), node: z.string() }),
  sequence: z.object({
    name: z.string(),
    width: z.number(),
    height: z.number(),
    frames: z.number(),
    start: z.number(),
  }),
  kernelSize: z.object({ width: z.number(), height: z.number() }).optional(),
});
type SavedRun = z.output<typeof savedRun>;

/** Yardsticks, which no edit changes. */
const NOT_COMPARED = ['copy'];

/** Every time in a result. A row goes by the texts that name it. */
function timesIn(run: object) {
  return Object.entries(run).flatMap(([part, rows]) =>
    (Array.isArray(rows) && part !== 'changes' ? rows : []).flatMap((row: Record<string, unknown> | null) => {
      const { difference: _, ...fields } = row ?? {};
      const names = Object.entries(fields).flatMap(([key, value]) =>
        typeof value === 'string' || key === 'inFlight' ? String(value) : [],
      );
      return Object.entries(fields).flatMap(([time, value]) => {
        const { data } = timing.safeParse(value);
        return data && !NOT_COMPARED.includes(time) ? { part, row: names.join(' '), time, ...data } : [];
      });
    }),
  );
}

/** Refuses a run on other pictures, whose times would not be like for like. */
export function readSavedRun(
  path: string,
  now: Pick<BenchResult, 'machine' | 'sequence' | 'kernelSize'>,
  notice: (message: string) => void,
): SavedRun {
  const saved = readJson(path, savedRun);
  const pictures = ({ name, start, frames, ...size }: SavedRun['sequence']) =>
    `${counted(frames, 'frame')} of ${name} from ${start} at ${sizeText(size)}`;
  const unlike = (before: string, after: string) => {
    if (before !== after)
      throw new InputError(`--against ${path}: it was timed on ${before}, and this run would be on ${after}`);
  };
  unlike(pictures(saved.sequence), pictures(now.sequence));
  if (saved.kernelSize && now.kernelSize)
    unlike(`planes of ${sizeText(saved.kernelSize)}`, `planes of ${sizeText(now.kernelSize)}`);
  const { cpu, node } = saved.machine;
  if (cpu !== now.machine.cpu || node !== now.machine.node)
    notice(`${path} was timed on ${cpu} with Node ${node}, so a change may be the machine's`);
  return saved;
}

export function changesOf(saved: SavedRun, result: BenchResult): Change[] {
  const earlier = timesIn(saved);
  return timesIn(result).flatMap(({ part, row, time, seconds, spread }) => {
    const before = earlier.find((own) => own.part === part && own.row === row && own.time === time);
    if (!before) return [];
    const speedUp = before.seconds / seconds;
    const isChanged = 100 * Math.abs(Math.log(speedUp)) > Math.max(STEADY, spread + before.spread);
    const unchanged = Math.max(spread, before.spread) > STEADY ? 'unclear' : 'same';
    return { part, row, time, speedUp, verdict: isChanged ? (speedUp > 1 ? 'faster' : 'slower') : unchanged };
  });
}
