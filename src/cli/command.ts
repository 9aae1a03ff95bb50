import type { Command } from 'commander';
import type { Progress } from '../experiment/options.js';
import { printable } from '../report/table.js';
import { type Flag, optionsOf } from './flags.js';
import { ProgressDisplay } from './progress.js';

export interface Hooks {
  signal: AbortSignal;
  onProgress(progress: Progress): void;
  onNotice(message: string): void;
}

export interface CommandSpec<Result> {
  name: string;
  description: string;
  operands: [name: string, description: string][];
  /** By the heading under which help lists them. */
  flags: Record<string, Flag[]>;
  examples: string[];
  /** `options` is as it came from the command line, and is checked by the API. */
  run(operands: string[], options: never, hooks: Hooks): Result | Promise<Result>;
  /** Paragraphs for a person to read. */
  text(result: Result): string[];
}

export type Registration = (program: Command, signal: AbortSignal) => void;

export function command<Result>(spec: CommandSpec<Result>): Registration {
  return (program, signal) => {
    const sub = program.command(spec.name).description(spec.description);
    for (const [name, description] of spec.operands) sub.argument(name, description);
    const { Options: own = [], ...groups } = spec.flags;
    const output: Flag[] = [
      ['--json', 'print one JSON document'],
      ['-q, --quiet', 'show no progress'],
    ];
    for (const [group, flags] of Object.entries({ Options: [...own, ...output], ...groups })) {
      for (const option of optionsOf(group, flags)) sub.addOption(option);
    }
    sub.addHelpText(
      'after',
      `\nExamples:\n${spec.examples.map((example) => `  mvd ${spec.name} ${example}`.trimEnd()).join('\n')}`,
    );
    sub.action(async () => {
      const { json, quiet, ...options } = sub.opts();
      const display = new ProgressDisplay(Boolean(quiet));
      try {
        const result = await spec.run(sub.args, options as never, {
          signal,
          onProgress: display.update,
          onNotice: display.notice,
        });
        display.close();
        process.stdout.write(
          `${json ? JSON.stringify(result, null, 2) : printable(spec.text(result).filter(Boolean).join('\n\n'))}\n`,
        );
      } finally {
        display.close();
      }
    });
  };
}

export const shown = (value: number | null, unit: string, digits: number): string =>
  value === null ? 'none' : `${value.toFixed(digits)} ${unit}`;
