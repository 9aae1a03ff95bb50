/** Seeded mutations of a valid sample, for any parser. */
import fc from 'fast-check';
import { expect } from 'vitest';
import { InputError } from '../dist/index.js';
import { SEEDED } from './helpers.js';

const WORDS = [
  '',
  '0',
  '-1',
  '1e999',
  '99999999999',
  '0.5',
  'NaN',
  'null',
  '[]',
  '{}',
  '"',
  '\n',
  ' ',
  ',',
  '\0',
  '"__proto__"',
  '../..',
  '%d',
];

/** `sample` with a few bytes changed, cut out, or replaced by troublesome words. */
export function mutated(sample) {
  const edit = fc.tuple(
    fc.noBias(fc.nat(sample.length)),
    fc.nat(6),
    fc.oneof(
      fc.constantFrom(...WORDS).map((word) => Buffer.from(word)),
      fc.uint8Array({ maxLength: 3 }),
    ),
  );
  return fc
    .array(edit, { minLength: 1, maxLength: 3 })
    .map((edits) =>
      edits.reduce(
        (bytes, [at, length, insert]) => Buffer.concat([bytes.subarray(0, at), insert, bytes.subarray(at + length)]),
        Buffer.from(sample),
      ),
    );
}

/** Every input is either read or refused with an `InputError`. Of a strict format, some must be refused, or nothing was tested. */
export async function fuzz(sample, read, numRuns = 600, leastRefused = numRuns / 10) {
  await read(Buffer.from(sample));
  let refused = 0;
  const check = async (bytes) => {
    try {
      await read(bytes);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      refused++;
    }
  };
  await fc.assert(fc.asyncProperty(mutated(sample), check), { ...SEEDED, numRuns });
  expect(refused).toBeGreaterThanOrEqual(leastRefused);
}

export const refuse = () => Promise.reject(new InputError('no pool here'));
