/** From a command line to its exit status. */
import { Command, CommanderError } from 'commander';
import { fileError, InputError, RunError } from '../errors.js';
import { printable } from '../report/table.js';
import { VERSION } from '../version.js';
import { commandsFor } from './commands.js';
import type { Terminal } from './terminal.js';

function report(thrown: unknown, { stderr, signal }: Terminal): number {
  if (thrown instanceof CommanderError) return thrown.exitCode && 2;
  if (signal.aborted) {
    stderr.write('mvd: interrupted; what is in the cache will not be done again\n');
    return 1;
  }
  const error = fileError(thrown, (thrown as NodeJS.ErrnoException).path ?? 'a file');
  const expected = error instanceof InputError || error instanceof RunError;
  stderr.write(`mvd: ${printable(expected ? error.message : `internal error: ${error.stack}`)}\n`);
  return error instanceof InputError ? 2 : 1;
}

export async function runCommand(args: string[], terminal: Terminal): Promise<number> {
  const program = new Command('mvd')
    .description(
      'Choose quantizers, resolutions and bit splits for multiview video plus depth, judged by rendered views.',
    )
    .version(VERSION)
    .exitOverride()
    .configureOutput({
      writeOut: (text) => terminal.stdout.write(text),
      writeErr: (text) => terminal.stderr.write(text),
    })
    .showHelpAfterError('(add --help for the options and examples)')
    .addHelpText('after', '\nTo begin:\n  mvd optimize demo --out mvd-out\n  mvd optimize --help');
  for (const register of await commandsFor(args[0])) register(program, terminal);
  return program.parseAsync(args, { from: 'user' }).then(
    () => 0,
    (error) => report(error, terminal),
  );
}
