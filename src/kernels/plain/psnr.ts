import { byteAt, type int, type real } from './machine.js';

export function squaredError(a: int, b: int, count: int): real {
  let total: real = 0;
  for (let i = 0; i < count; i++) {
    const gap = byteAt(a + i) - byteAt(b + i);
    total += gap * gap;
  }
  return total;
}
