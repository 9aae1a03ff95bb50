/** The process around a command: its signals, its streams and its exit status. */
import { errorCode } from '../errors.js';
import { runCommand } from './run.js';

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

const { stdout, stderr } = process;
const status = await runCommand(process.argv.slice(2), { stdout, stderr, signal: interrupt.signal });
process.exitCode ||= status;
