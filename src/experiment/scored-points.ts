/** Reads the points that `score` wrote, for `compare`. What `encode --json` prints serves too. */

import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { InputError, onFile } from '../errors.js';
import { parseJson, validateIn } from '../files/json.js';
import { readText } from '../files/text.js';
import type { AnyPoint } from '../measure/measurement.js';
import { detailsOf } from '../measure/measurement.js';
import { sizeText } from '../media/picture.js';
import { definedOnly } from '../objects.js';
import type { Sequence } from '../sequence/sequence.js';
import { hasDepth } from '../sequence/sequence.js';
import type { Metric } from '../stages/kinds.js';
import { KINDS } from '../stages/kinds.js';
import type { SequenceSummary } from './record.js';
import { stamp } from './record.js';

const figure = z.number();
const figures = z.object({
  psnr: figure,
  psnrCoded: figure,
  psnrSynth: figure.nullable(),
  psnrCaptured: figure.optional(),
  depthMae: figure.optional(),
  depthRmse: figure.optional(),
  views: z.array(
    z.object({
      id: z.string(),
      texture: z.object({ psnr: figure, psnrU: figure.optional(), psnrV: figure.optional() }),
    }),
  ),
});
const schema = figures.extend({
  qp: figure.nullable(),
  qd: figure.nullable(),
  bytes: figure.nullable(),
  kbps: figure.positive(),
  seconds: figure.optional(),
  otherMetrics: z.array(figures.extend({ metric: z.string() })).default([]),
  sequence: z.object({
    name: z.string(),
    source: z.string(),
    width: figure,
    height: figure,
    fps: figure,
    start: figure,
    frames: figure,
    views: z.array(z.string()),
  }),
  settings: z.object({
    virtual: figure,
    quality: z.string(),
    metric: z.string(),
    renderer: z.string().optional(),
    reach: figure.optional(),
    depth: z.string().optional(),
  }),
});

export type PointFile = z.output<typeof schema> & { path: string };

function readPointFile(path: string): PointFile | undefined {
  const json = parseJson(readText(path), path);
  const { format, formatVersion: version, psnrCoded } = (json ?? {}) as Record<string, unknown>;
  const ours = stamp('score');
  if (format === undefined ? psnrCoded === undefined : format !== ours.format) return undefined;
  if (format && version !== ours.formatVersion)
    throw new InputError(`${path}: it has format version ${version}; upgrade mvdlab`);
  return { ...validateIn(schema, json, path), path };
}

/** `paths` are files, or folders of them. */
export function readPointFiles(paths: string[], notice: (text: string) => void): PointFile[] {
  return paths.flatMap((path) => {
    const isFolder = onFile(path, () => statSync(path)).isDirectory();
    const names = isFolder
      ? readdirSync(path)
          .filter((name) => /^[^.].*\.json$/i.test(name))
          .sort()
      : [];
    const files = (isFolder ? names.map((name) => join(path, name)) : [path]).flatMap((file) => {
      const point = readPointFile(file);
      if (!point && isFolder) notice(`${file} is no point from "mvd score", and is left out`);
      return point ?? [];
    });
    if (!files.length) throw new InputError(`${path}: it holds no point; make each with "mvd score … -o FILE.json"`);
    return files;
  });
}

/** What must agree for two points to be compared. */
function conditionsIn(sequence: PointFile['sequence'], settings: Omit<PointFile['settings'], 'metric'>, deep: boolean) {
  const { start, frames, views, fps } = sequence;
  const { virtual, quality, reach, depth, renderer = KINDS.renderer.usual } = settings;
  return {
    size: sizeText(sequence),
    'frame rate': fps.toPrecision(6),
    ...{ '--start': start, '--frames': frames, '--views': views.join() },
    depth: deep ? (depth ? 'estimated' : 'given') : 'none',
    ...(deep && {
      '--virtual': virtual,
      '--quality': quality,
      '--renderer': renderer,
      '--reach': reach?.toPrecision(6) ?? 'none',
    }),
  };
}

/** The files that belong to one sequence. They are refused unless they were judged as this run judges. */
export function filesFor(
  files: PointFile[],
  sequence: Sequence,
  summary: SequenceSummary,
  settings: Omit<PointFile['settings'], 'metric'>,
): PointFile[] {
  const named = files.filter((file) => file.sequence.name === summary.name);
  // Points may come from another machine, so a path decides only between sequences of one name.
  const placed = named.filter((file) => file.sequence.source === summary.source);
  const own = placed.length ? placed : named;
  const wanted = conditionsIn(summary, { ...settings, reach: sequence.reach }, sequence.views.some(hasDepth));
  for (const file of own) {
    const found: Record<string, unknown> = conditionsIn(
      file.sequence,
      file.settings,
      file.psnrSynth !== null || file.psnrCaptured !== undefined,
    );
    const [what, value] = Object.entries(wanted).find(([key, stated]) => found[key] !== stated) ?? [];
    if (what)
      throw new InputError(
        `${file.path}: it was scored with ${what} ${found[what]}, and this comparison has ${what} ${value}; make them the same`,
      );
  }
  return own;
}

/** In one metric. What a file does not state is NaN. */
export function pointIn(file: PointFile, metric: Metric): AnyPoint | undefined {
  const found = file.settings.metric === metric ? file : file.otherMetrics.find((own) => own.metric === metric);
  if (!found) return undefined;
  const { psnr, psnrCoded, psnrSynth, psnrCaptured, depthMae, depthRmse, views } = found;
  const isDeep = psnrSynth !== null || psnrCaptured !== undefined;
  return {
    ...{
      qp: file.qp ?? Number.NaN,
      qd: isDeep ? (file.qd ?? Number.NaN) : null,
      kbps: file.kbps,
      psnr,
      psnrCoded,
      psnrSynth,
    },
    ...{ ...definedOnly({ psnrCaptured, depthMae, depthRmse }), ...detailsOf(views) },
    ...{ bytes: file.bytes ?? Number.NaN, textureKbps: Number.NaN, depthKbps: Number.NaN },
  };
}
