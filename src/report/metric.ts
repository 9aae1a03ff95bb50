import type { Metric } from '../kernels/metrics.js';
import type { Section } from './page.js';

export const METRIC_NAMES: Record<Metric, string> = { psnr: 'PSNR', 'iv-psnr': 'IV-PSNR' };

export function metricNote(metric: Metric = 'psnr', ...others: Metric[]): string {
  if (others.length) return 'Each table and chart names its metric, which holds also where a column says PSNR.';
  return metric === 'psnr'
    ? 'Quality is luma PSNR.'
    : "Quality is IV-PSNR, also where a column or a key says PSNR. Depth's own figures are PSNR.";
}

/** Names the metric on the axes that show it. */
export function inMetric(sections: Section[], metric: Metric): Section[] {
  return sections.map((section) => ({
    ...section,
    charts: section.charts?.map((chart) => ({
      ...chart,
      y: chart.y.replace(/\bPSNR/, METRIC_NAMES[chart.metric ?? metric]),
    })),
  }));
}
