import { sum } from '../numbers.js';

/** QD = alpha · QP + beta. */
export interface Line {
  alpha: number;
  beta: number;
}

/** The least-squares line through pairs, or null if they all have one QP. */
export function fitLine(pairs: readonly { qp: number; qd: number; weight?: number }[]): Line | null {
  if (new Set(pairs.map(({ qp }) => qp)).size < 2) return null;
  const average = (value: (pair: (typeof pairs)[number]) => number) =>
    sum(pairs.map((pair) => (pair.weight ?? 1) * value(pair))) / sum(pairs.map(({ weight }) => weight ?? 1));
  const [qp, qd] = [average((pair) => pair.qp), average((pair) => pair.qd)];
  const alpha = average((pair) => (pair.qp - qp) * (pair.qd - qd)) / average((pair) => (pair.qp - qp) ** 2);
  return { alpha, beta: qd - alpha * qp };
}

export const lineText = ({ alpha, beta }: Line): string => `QD = ${alpha.toFixed(3)}·QP ${beta < 0 ? '−' : '+'} ${Math.abs(beta).toFixed(2)}`;
