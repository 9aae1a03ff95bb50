/** Gives each test file a folder and a cache of its own, so that no test touches the user's. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, afterEach, beforeEach, inject, vi } from 'vitest';

const base = mkdtempSync(join(tmpdir(), 'mvd-test-'));
process.env.MVD_TEST_FOLDER = base;
process.env.MVD_CACHE = join(base, 'cache');

beforeEach(({ task, skip }) =>
  skip(task.tags.includes('long') && !inject('runsLongTests'), 'runs in npm run test-long'),
);
afterEach(() => vi.restoreAllMocks());
afterAll(() => rmSync(base, { recursive: true, force: true }));
