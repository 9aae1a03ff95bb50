import { Command, CommanderError } from 'commander';
import { errorCode, fileError, InputError, RunError } from '../errors.js';
import { printable } from '../report/table.js';
import { VERSION } from '../version.js';
import { commandsFor } from './commands.js';

/** If cleaning up takes longer than this after Ctrl-C, the process ends anyway. */
const GRACE_MS = 4000;

const interrupt = new AbortController();
for (const [name, status] of [
  ['SIGINT', 130],
  ['SIGTERM', 143],
] as const) {
  process.on(name, () => {
    process.exitCode = status;
    interrupt.abort();
    setTimeout(() => process.exit(), GRACE_MS).unref();
  });
}

// A reader such as `head` may leave before the output ends.
for (const stream of [process.stdout, process.stderr]) {
  stream.on('error', (error) => {
    if (errorCode(error) !== 'EPIPE') process.exitCode = 1;
  });
}

function report(thrown: unknown): void {
  if (thrown instanceof CommanderError) {
    process.exitCode = thrown.exitCode && 2;
  } else if (interrupt.signal.aborted) {
    process.stderr.write('mvd: interrupted; what is in the cache will not be done again\n');
  } else {
    const error = fileError(thrown, (thrown as NodeJS.ErrnoException).path ?? 'a file');
    const expected = error instanceof InputError || error instanceof RunError;
    process.stderr.write(`mvd: ${printable(expected ? error.message : `internal error: ${error.stack}`)}\n`);
    process.exitCode = error instanceof InputError ? 2 : 1;
  }
}

const program = new Command('mvd')
  .description(
    'Choose quantizers, resolutions and bit splits for multiview video plus depth, judged by rendered views.',
  )
  .version(VERSION)
  .exitOverride()
  .showHelpAfterError('(add --help for the options and examples)')
  .addHelpText('after', '\nTo begin:\n  mvd optimize demo --out mvd-out\n  mvd optimize --help');
for (const register of await commandsFor(process.argv[2])) register(program, interrupt.signal);
await program.parseAsync().catch(report);
