import type { Command } from 'commander';
import { InputError } from '../errors.js';
import type { Progress } from '../experiment/options.js';
import { quote } from '../files/text.js';
import type { TableFormat } from '../report/paper-tables.js';
import { TABLE_FORMATS } from '../report/paper-tables.js';
import { printable } from '../report/table.js';
import { accumulates, type Flag, FORMAT, optionsOf } from './flags.js';
import { ProgressDisplay } from './progress.js';
import type { Terminal } from './terminal.js';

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
  text(result: Result, format: TableFormat): string[];
}

export type Registration = (program: Command, terminal: Terminal) => void;

export function command<Result>(spec: CommandSpec<Result>): Registration {
  return (program, { stdout, stderr, signal }) => {
    const sub = program.command(spec.name).description(spec.description);
    for (const [name, description] of spec.operands) sub.argument(name, description);
    const { Options: own = [], ...groups } = spec.flags;
    const output: Flag[] = [
      ['--json', 'print one JSON document'],
      ['-q, --quiet', 'show no progress'],
    ];
    /** The values given for each flag that holds only one. */
    const values = new Map<string, string[]>();
    for (const [group, flags] of Object.entries({ Options: [...own, ...output], ...groups })) {
      for (const [i, option] of optionsOf(group, flags).entries()) {
        const name = `--${option.name()}`;
        sub.addOption(option);
        if (option.required && !accumulates(flags[i]))
          sub.on(`option:${option.name()}`, (value) => values.set(name, [...(values.get(name) ?? []), value]));
      }
    }
    sub.addHelpText(
      'after',
      `\nExamples:\n${spec.examples.map((example) => `  mvd ${spec.name} ${example}`.trimEnd()).join('\n')}`,
    );
    sub.action(async () => {
      const { json, quiet, plugin, ...given } = sub.opts();
      const all: typeof given = { ...given, ...(plugin && { plugins: plugin }) };
      const { format = 'text', ...rest } = own.includes(FORMAT) ? all : {};
      const options = own.includes(FORMAT) ? rest : all;
      if (!Object.hasOwn(TABLE_FORMATS, format) || (json && format !== 'text'))
        throw new InputError(
          `--format: choose ${Object.keys(TABLE_FORMATS).join(', ')}, and do not give --json with it`,
        );
      const display = new ProgressDisplay(stderr, Boolean(quiet));
      for (const [name, all] of values)
        if (new Set(all).size > 1)
          display.notice(
            `${name} is given ${all.length} times, and only the last value, ${quote(all[all.length - 1])}, is used`,
          );
      try {
        const result = await spec.run(sub.args, options as never, {
          signal,
          onProgress: display.update,
          onNotice: display.notice,
        });
        display.close();
        stdout.write(
          `${json ? JSON.stringify(result, null, 2) : printable(spec.text(result, format).filter(Boolean).join('\n\n'))}\n`,
        );
      } finally {
        display.close();
      }
    });
  };
}

export const shown = (value: number | null, unit: string, digits: number): string =>
  value === null ? 'none' : `${value.toFixed(digits)} ${unit}`;
