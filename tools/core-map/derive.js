// Derives src/codec/ffmpeg/core/core-map.json for the installed core: `npm run map-core`.
// The core has no name section, so a function is recognised by behaving exactly as a kernel does.
import { writeFileSync } from 'node:fs';
import { createContext, Script } from 'node:vm';
import { CATALOG, TABLES } from '../../dist/bench/blocks/catalog.js';
import { agree, arena, BlockData, openCore, readCore, readLibrary } from '../../dist/bench/blocks/trials.js';
import { coreHash } from '../../dist/codec/ffmpeg/core/compile.js';
import { functionsInUse } from './coverage.js';

const TRIALS = 200;
const inUse = await functionsInUse();
const [core, library] = [readCore(), readLibrary()];
const signatures = core.signatures();
const signatureOf = (index) => signatures[index - core.importedFunctions];
const stock = openCore(core, inUse);
const stackPointer = stock.exports.stack.value;
const staticData = Buffer.from(stock.bytes.subarray(0, stackPointer));

const tables = Object.fromEntries(
  Object.entries(TABLES).map(([name, values]) => [
    name,
    staticData.indexOf(Buffer.from(Int16Array.from(values).buffer)),
  ]),
);

// Every variant of every kernel goes into a spare function of a second copy of the core.
const host = readCore();
const spare = new Set(host.bodies.map((_, i) => i + host.importedFunctions));
const variants = Object.entries(CATALOG).flatMap(([kernel, { variants, call }]) =>
  variants(tables).map((constants) => {
    const replacement = [kernel, ...constants];
    const signature = library.signature(replacement);
    const index = [...spare].find((i) => signatureOf(i) === signature);
    spare.delete(index);
    return { replacement, signature, index, makeArguments: (bench) => call(bench, constants) };
  }),
);
library.spliceInto(host, Object.fromEntries(variants.map(({ index, replacement }) => [index, replacement])));
const spliced = openCore(
  host,
  variants.map(({ index }) => index),
);

// One stored trial per variant sifts out nearly all candidates cheaply.
for (const variant of variants) {
  variant.args = variant.makeArguments(new BlockData(spliced.bytes, 0));
  variant.before = Buffer.from(arena(spliced.bytes));
  variant.result = spliced.exports[variant.index](...variant.args);
  variant.after = Buffer.from(arena(spliced.bytes));
}

// A function given arguments meant for another may trap or never return.
const sandbox = createContext({});
const script = new Script('job()');
function guarded(job, timeout) {
  sandbox.job = job;
  try {
    return script.runInContext(sandbox, { timeout });
  } catch {
    stock.exports.stack.value = stackPointer;
    return undefined;
  }
}

function identify(index) {
  const run = stock.exports[index];
  const failed = new Set();
  return variants.find(({ replacement: [kernel], signature, args, before, result, after, ...variant }) => {
    if (signature !== signatureOf(index) || failed.has(kernel)) return false;
    arena(stock.bytes).set(before);
    const alike = guarded(() => run(...args) === result && arena(stock.bytes).equals(after), 100);
    if (alike === undefined) failed.add(kernel);
    if (!alike) return false;
    stock.bytes.set(staticData);
    const pair = [
      { run, bytes: stock.bytes },
      { run: spliced.exports[variant.index], bytes: spliced.bytes },
    ];
    const seeds = Array.from({ length: TRIALS }, (_, seed) => seed);
    const equal = guarded(() => seeds.every((seed) => agree(...pair, variant.makeArguments, seed)), 20_000);
    return equal && !CATALOG[kernel].rejects?.(new BlockData(stock.bytes, 0), run);
  });
}

const lines = [];
const unused = new Set(Object.keys(CATALOG));
for (const index of inUse) {
  if (!variants.some(({ signature }) => signature === signatureOf(index))) continue;
  stock.bytes.set(staticData);
  const found = identify(index);
  if (!found) continue;
  lines.push(`    "${index}": ${JSON.stringify(found.replacement).replaceAll(',', ', ')}`);
  unused.delete(found.replacement[0]);
}
writeFileSync(
  new URL('../../src/codec/ffmpeg/core/core-map.json', import.meta.url),
  `{\n  "sha256": "${coreHash()}",\n  "functions": {\n${lines.join(',\n')}\n  }\n}\n`,
);
console.log(`${inUse.length} functions run in encodes; ${lines.length} are replaced.`);
if (unused.size) console.log(`No function matches: ${[...unused].join(', ')}`);
