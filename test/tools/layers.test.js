import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { circlesIn, faultsOf, LAYERS } from '../../tools/layers.js';
import { ROOT } from '../helpers.js';

test.for([
  ['src/engine/a.ts', "import { x } from '../codec/codec.js'; import '../errors.js'; import './tasks/task.js';", 0],
  ['src/codec/a.ts', "import type { Task } from '../engine/tasks/task.js';", 1],
  ['src/report/a.ts', "export { x } from '../api/a.js'; await import('../../study/a.js'); import '../index.js';", 3],
  ['src/errors.ts', "import { quote } from './files/text.js';", 1],
  ['assembly/block/a.ts', 'import { x } from "../spliced/avc-inter";', 1],
  ['src/new/a.ts', '', 1],
])('the linter judges %s by the order of the folders', ([path, text, faults]) => {
  expect(faultsOf(path, text)).toHaveLength(faults);
});

test('the linter finds a circle of imports, also one of types, and passes a diamond', () => {
  const files = new Map([
    ['src/a.ts', "import './b.js'; import './c.js';"],
    ['src/b.ts', "import './d.js';"],
    ['src/c.ts', "import './d.js';"],
    ['src/d.ts', ''],
  ]);
  expect(circlesIn(files)).toEqual([]);
  files.set('src/d.ts', "import type { A } from './a.js';");
  expect(circlesIn(files)).toEqual([expect.stringMatching(/src\/a.ts → src\/b.ts → src\/d.ts → src\/a.ts$/)]);
});

test('the manual lists the folders in the order that the linter keeps', () => {
  const page = readFileSync(join(ROOT, 'docs', 'architecture.md'), 'utf8');
  const listed = [...page.matchAll(/^\| `((?:src|assembly)\/[\w/-]+)` /gm)].map(([, name]) => `${name}/`);
  expect(listed).toEqual(LAYERS.filter((layer) => /\/.+\/$/.test(layer)));
});
