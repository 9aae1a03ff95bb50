export const METRICS = ['psnr', 'iv-psnr'] as const;
export type Metric = (typeof METRICS)[number];
