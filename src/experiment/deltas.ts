/** The BD figures of a comparison, from its curves. */

import type { BdMethod, BdResult } from '../analysis/bjontegaard.js';
import { bjontegaard } from '../analysis/bjontegaard.js';
import { paretoFront } from '../analysis/envelope.js';
import type { AnyPoint } from '../measure/measurement.js';
import { meanOfAll } from '../numbers.js';

/** Against the anchor, at the rate of the whole file: by coded views, by rendered views, and by `--quality`. */
export type Deltas<T = BdResult> = Record<'coded' | 'rendered' | 'overall', T>;

/** The BD figures of each chroma plane of the coded views, in PSNR. */
export type ChromaDeltas<T = BdResult> = Record<'u' | 'v', T>;

export interface SchemeCurve {
  scheme: string;
  points: AnyPoint[];
}

/** Without depth, `rendered` has no figures. `views` has those of each coded view by its id. */
export type SchemeDeltas = { scheme: string; views?: Record<string, BdResult>; chroma?: ChromaDeltas } & Deltas;

type Mean = Pick<BdResult, 'bdRate' | 'bdPsnr'>;
export type MeanDeltas = { scheme: string; chroma?: ChromaDeltas<Mean> } & Deltas<Mean>;

const QUALITY = { coded: 'psnrCoded', rendered: 'psnrSynth', overall: 'psnr', u: 'psnrU', v: 'psnrV' } as const;

const mapDeltas = <T>(make: (kind: keyof Deltas) => T): Deltas<T> => ({
  coded: make('coded'),
  rendered: make('rendered'),
  overall: make('overall'),
});

const mapChroma = <T>(make: (plane: keyof ChromaDeltas) => T): ChromaDeltas<T> => ({ u: make('u'), v: make('v') });

const NOT_RENDERED: BdResult = { bdRate: null, bdPsnr: null, reason: 'there is no depth to render with' };
const NOT_STATED: BdResult = { bdRate: null, bdPsnr: null, reason: 'not every point has that figure' };

/** The anchor's curve is the first. */
export function deltasOf([anchor, ...tests]: SchemeCurve[], method: BdMethod, optimized: boolean): SchemeDeltas[] {
  return tests.map(({ scheme, points }) => {
    function deltaBy(quality: (point: AnyPoint) => number | null | undefined): BdResult {
      if ([...anchor.points, ...points].some((point) => typeof quality(point) !== 'number')) return NOT_STATED;
      const [first, second] = [anchor.points, points].map((own) => {
        const curve = own.map((point) => ({ kbps: point.kbps, psnr: quality(point) as number }));
        // An optimized curve rises in its own measure, but has level steps in the others.
        return optimized ? paretoFront(curve) : curve;
      });
      return bjontegaard(first, second, method);
    }
    const by = (kind: keyof typeof QUALITY) =>
      kind === 'rendered' && points[0].qd === null ? NOT_RENDERED : deltaBy((point) => point[QUALITY[kind]]);
    const views = Object.keys(points[0].psnrViews ?? {}).map((id) => [id, deltaBy((point) => point.psnrViews?.[id])]);
    return { scheme, ...mapDeltas(by), views: Object.fromEntries(views), chroma: mapChroma(by) };
  });
}

/** Over sequences, for each scheme. */
export function meanDeltas(sequences: { deltas: SchemeDeltas[] }[]): MeanDeltas[] {
  return sequences[0].deltas.map(({ scheme }, k) => {
    const meanOf = (pickOne: (deltas: SchemeDeltas) => BdResult | undefined): Mean => {
      const all = sequences.map(({ deltas }) => pickOne(deltas[k]) ?? NOT_STATED);
      return { bdRate: meanOfAll(all.map(({ bdRate }) => bdRate)), bdPsnr: meanOfAll(all.map(({ bdPsnr }) => bdPsnr)) };
    };
    return {
      ...{ scheme, ...mapDeltas((kind) => meanOf((deltas) => deltas[kind])) },
      chroma: mapChroma((plane) => meanOf(({ chroma }) => chroma?.[plane])),
    };
  });
}
