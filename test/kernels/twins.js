/** Runs the same work on every backend. */
import { expect } from 'vitest';
import { BACKENDS, Workspace } from '../../dist/kernels/workspace.js';

const GUARD = 0xa5;

/** Fills all memory with a pattern first, so that a write outside any block shows, as does a read of unset bytes. */
function guarded(backend, work) {
  const space = new Workspace(backend);
  // What is taken back would otherwise lie in the gaps between later blocks.
  space.borrow = (borrower) => borrower();
  const start = space.allocate(1 << 20);
  space.bytes.fill(backend === 'simd' ? GUARD : 0, start);
  space.reset();
  const result = work(space);
  for (const { at, bytes } of backend === 'simd' ? space.blocks : []) {
    expect(space.bytes.subarray(at + bytes, at + bytes + 200).every((byte) => byte === GUARD)).toBe(true);
  }
  return result;
}

export function expectAlike(work) {
  const [simd, ...twins] = BACKENDS.map((backend) => guarded(backend, work));
  for (const twin of twins) expect(JSON.stringify(simd)).toBe(JSON.stringify(twin));
}

export const plain = (picture) =>
  [picture].flat().map(({ data }) => Buffer.from(data.buffer, data.byteOffset, data.byteLength).toString('hex'));
