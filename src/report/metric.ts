import type { Metric } from '../stages/kinds.js';
import { OWN_STAGES } from '../stages/registry.js';
import type { Section } from './page.js';

/** Ours are abbreviations. A plug-in's metric goes by its name as that is spelt. */
export const metricName = (metric: Metric): string =>
  OWN_STAGES.some(({ kind, name }) => kind === 'metric' && name === metric) ? metric.toUpperCase() : metric;

export function metricNote(metric: Metric = 'psnr', ...others: Metric[]): string {
  if (others.length) return 'Each table and chart names its metric, which holds also where a column says PSNR.';
  return metric === 'psnr'
    ? 'Quality is luma PSNR.'
    : `Quality is ${metricName(metric)}, also where a column or a key says PSNR or dB. Depth's own figures are PSNR.`;
}

/** Names the metric on the axes that show it. */
export function inMetric(sections: Section[], metric: Metric): Section[] {
  return sections.map((section) => ({
    ...section,
    charts: section.charts?.map((chart) => ({
      ...chart,
      y: chart.y.replace(/\bPSNR/, () => metricName(chart.metric ?? metric)),
    })),
  }));
}
