import { type int, type real, sampleOf } from './machine.js';

export function squaredError(a: int, b: int, count: int): real {
  let total: real = 0;
  for (let i = 0; i < count; i++) {
    const gap: real = sampleOf(a + i) - sampleOf(b + i);
    total += gap * gap;
  }
  return total;
}
