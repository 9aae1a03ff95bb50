import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { folder, LONG, ROOT, runScript } from '../helpers.js';

const GUIDES = join(ROOT, 'docs', 'guides');
const pagesIn = (place) => readdirSync(place).flatMap((name) => (name.endsWith('.md') ? join(place, name) : []));
const STEP = /```sh\n(.*?)```(?:\n\n(<!--.*?-->\n\n)?```text\n(.*?)```)?/gs;

const linesOf = (text) => text.split('\n').flatMap((line) => (/^…?$/.test(line) ? [] : line.trimEnd()));
const firstWords = (lines) => lines.map((line) => line.split(' ')[0]);

test.for(readdirSync(GUIDES).filter((name) => name.endsWith('.md')))('the commands of %s', LONG, (name) => {
  const cwd = folder();
  const steps = [...readFileSync(join(GUIDES, name), 'utf8').matchAll(STEP)];
  expect(steps.filter(([, , , shown]) => shown)).not.toEqual([]);
  for (const [, script, varies, shown = ''] of steps) {
    const { status, stdout, stderr } = runScript(script, cwd);
    expect(status, `${script}\n${stderr}`).toBe(0);
    const [printed, promised] = [stdout, shown].map(linesOf).map((lines) => (varies ? firstWords(lines) : lines));
    expect(printed).toEqual(expect.arrayContaining(promised));
  }
});

test('every link in the manual leads to a file, and to a heading in it', () => {
  const anchorsOf = (path) =>
    [...readFileSync(path, 'utf8').matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
      heading
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = [join(ROOT, 'README.md'), ...pagesIn(join(ROOT, 'docs')), ...pagesIn(GUIDES)].flatMap((page) =>
    [...readFileSync(page, 'utf8').matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].flatMap(([link, file, anchor]) => {
      const target = file ? join(dirname(page), file) : page;
      return existsSync(target) && (!anchor || anchorsOf(target).includes(anchor)) ? [] : `${page}: ${link}`;
    }),
  );
  expect(broken).toEqual([]);
});
