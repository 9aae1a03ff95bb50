import { InputError } from '../errors.js';
import { Lab } from '../experiment/lab.js';
import { runOptions, settle } from '../experiment/options.js';
import { commandLine, type SequenceSummary, type Stamp, stamp, summarize } from '../experiment/record.js';
import { quote } from '../files/text.js';
import { ReportFolder } from '../report/folder.js';
import type { Table } from '../report/table.js';
import { requireDepth } from '../sequence/sequence.js';
import { linearModel } from '../study/linear-model.js';
import { mixedResolution } from '../study/mixed-resolution.js';
import { depthResolution, optimizedPairs } from '../study/optimized-pairs.js';
import { rateControl } from '../study/rate-control.js';
import { type Study, type StudyOptions, studyShape } from '../study/study.js';
import type { MetricName } from './results.js';

const STUDIES: Record<string, Study> = {
  'optimized-pairs': optimizedPairs,
  'depth-resolution': depthResolution,
  'linear-model': linearModel,
  'rate-control': rateControl,
  'mixed-resolution': mixedResolution,
};
export const STUDY_NAMES: readonly string[] = Object.keys(STUDIES);

export interface StudyResult extends Stamp {
  study: string;
  title: string;
  metric: MetricName;
  sequences: SequenceSummary[];
  /** Ours beside the published figures. */
  tables: Table[];
  notes: string[];
  /** The measured points behind the tables. */
  data: unknown;
  command: string;
}

/** Repeats one paper's experiment. `name` is one of `STUDY_NAMES`, or its number from 1 to 5. */
export async function study(
  name: string,
  sources: string | string[],
  options: StudyOptions = {},
): Promise<StudyResult> {
  const chosen = STUDY_NAMES.includes(name) ? name : STUDY_NAMES[Number(name) - 1];
  if (!chosen)
    throw new InputError(
      `study ${quote(String(name))}: choose ${STUDY_NAMES.join(', ')}, or a number from 1 to ${STUDY_NAMES.length}`,
    );
  const { title, conditions, run } = STUDIES[chosen];
  const given = {
    // Every paper's encoder decides depth by its own error.
    depthDistortion: 'plain',
    ...(typeof conditions === 'function' ? conditions(options) : conditions),
    ...Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)),
  };
  const settings = settle(studyShape, given);
  const names = [sources].flat();
  return Lab.run(settings, async (lab) => {
    const sequences = await lab.sequences(names, settings);
    for (const sequence of sequences) requireDepth(sequence, 'a study');
    const folder =
      settings.out && new ReportFolder(settings.out, ['study.csv'], [...lab.inputs, settings.codec], [settings.metric]);
    const { tables, notes, charts, crops, data } = await run({ lab, sources: names, sequences, settings });
    const summaries = sequences.map((sequence, i) => summarize(sequence, names[i]));
    const deciding = Object.fromEntries(
      Object.entries(settings).filter(
        ([option]) => option in given && option !== 'out' && (option === 'plugins' || !(option in runOptions)),
      ),
    );
    const result: StudyResult = {
      ...stamp('study'),
      ...{ study: chosen, title, metric: settings.metric as MetricName, sequences: summaries, tables, data },
      notes: [
        ...notes,
        ...summaries
          .flatMap((own) => own.conversions.map((conversion) => `${own.name}: ${conversion}.`))
          .filter((note) => !notes.includes(note)),
      ],
      command: commandLine(['study', chosen, ...summaries.map(({ source }) => source)], deciding),
    };
    const sections = [
      { tables },
      { paragraphs: result.notes, charts, crops },
      { heading: 'To repeat this run', commands: [result.command] },
    ];
    if (folder) await folder.write(result, [tables[0]], title, sections);
    return result;
  });
}
