import { randomUUID } from 'node:crypto';
import { readdirSync, rmSync, statSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { errorCode, unlessGone } from '../errors.js';

/** Whether a process on another host lives cannot be asked, so its leavings are kept for this long. */
const ABANDONED_MS = 2 * 24 * 3600 * 1000;

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errorCode(error) !== 'ESRCH';
  }
}

const HOST = hostname().replace(/\W/g, '');

/** A name for a file or folder of work in progress, from which a later run can tell whether its owner has died. */
export const scratchName = (): string => `.mvdlab-${HOST}-${process.pid}-${randomUUID()}`;

export function removeAbandonedScratch(parent: string): void {
  for (const name of readdirSync(parent)) {
    const [, host, pid] = /^\.mvdlab-(\w*)-(\d+)-[0-9a-f-]{36}$/.exec(name) ?? [];
    if (!pid) continue;
    const age = Date.now() - (unlessGone(() => statSync(join(parent, name)))?.mtimeMs ?? 0);
    if (host === HOST ? isRunning(Number(pid)) : age < ABANDONED_MS) continue;
    try {
      rmSync(join(parent, name), { recursive: true, force: true });
    } catch {
      // The folder belongs to another user.
    }
  }
}
