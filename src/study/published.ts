/** The papers' figures, as BD-rates in percent (negative saves) unless said otherwise. docs/studies.md names the papers. */

import { bareName } from '../files/text.js';

/** The order of the values in each list by sequence. */
const SEQUENCES = ['poznanhall2', 'poznanstreet', 'undodancer', 'gtfly', 'kendo', 'balloons', 'newspaper', 'average'];

/** The published value for the sequence of that name, if it is one of the papers'. */
export function forSequence<T>(values: readonly T[], name: string): T | undefined {
  return values[SEQUENCES.indexOf(bareName(name))];
}

/** Optimized pairs against QP = QD in MVC+D, by depth scale. */
export const OPTIMIZED = {
  1: {
    bdRate: [-3.43, -9.38, -2.08, -1.88, -15.78, -12.43, -14.57, -8.51],
    alpha: [1.202, 1.007, 1.326, 1.119, 1.114, 1.063, 0.983, 1.108],
    beta: [-1.436, 7.826, -6.092, 0.11, 5.98, 7.019, 9.305, 3.424],
  },
  2: {
    bdRate: [-0.3, -0.99, -1.57, -1.9, -3.05, -1.65, -1.49, -1.57],
    alpha: [1.317, 1.254, 1.124, 1.239, 1.231, 1.221, 1.228, 1.145],
    beta: [-10.504, -5.513, -7.724, -9.555, -3.017, -3.313, -4.476, -3.973],
  },
};

/** Half against full depth resolution in MVC+D, on rendered views. */
export const HALF_DEPTH = {
  pchip: [-7.72, -5.5, -7.81, -8.56, -6.56, -4.59, -5.34, -6.58],
  cubic: [-7.63, -5.5, -7.81, -8.55, -6.53, -4.54, -5.34, -6.56],
};

/**
 * The linear model on its two verification sequences. The paper prints the rate that QP = QD needs more than the
 * line, and the rate that the optimum needs less; these are its numbers as printed.
 */
export const LINEAR_MODEL = {
  hevc: {
    equal: [15.89, 17.81],
    optimum: [-26.7, -54.03],
    globalEqual: [10.71, 16.03],
    globalOptimum: [-31.86, -55.96],
  },
  vvc: { equal: [16.54, 14.1], optimum: [-43.51, -28.13], globalEqual: [16.33, 12.5], globalOptimum: [-44.7, -30.5] },
  'mv-hevc': {
    equal: [8.34, 7.74],
    optimum: [-52.1, -53.21],
    globalEqual: [14.04, 15.12],
    globalOptimum: [-42.91, -41.91],
  },
};

/** Rate control on Balloons, Newspaper and Champagne Tower: error in percent, and gain in dB over Liu 2011. */
export const RATE_CONTROL = {
  sequences: ['Balloons', 'Newspaper', 'Champagne Tower'],
  cq: { error: [0.7, 1.3, 3.8], gain: [0.43, 0.6, 0.54] },
  frame: { error: [0.4, 0.5, 2.1], gain: [0.25, 0.46, 0.38] },
  yuan2011: { error: [3.5, 5.7, 5.4], gain: [0.21, -0.02, 0.18] },
  liu2009: { error: [5.4, 2.2, 2.0], gain: [0.12, 0.13, -0.08] },
  /** The mean error of the estimated parameters, in percent. */
  parameterError: [4.5, 5.0, 4.9],
};

/** Mixed resolution against MVC+D. */
export const MIXED_RESOLUTION = {
  scheme1: {
    coded: [-18.12, -2.16, 30.74, 10.47, -12.14, -13.35, -4.9, -1.35],
    rendered: [-20.22, -8.96, -12.39, -6.43, -14.46, -15.47, -10.45, -12.63],
  },
  scheme2: {
    coded: [-18.29, 0.04, 18.98, 1.58, -12.36, -13.44, -4.9, -4.06],
    rendered: [-20.58, -8.39, -18.27, -12.96, -14.88, -15.86, -10.71, -14.52],
  },
};
