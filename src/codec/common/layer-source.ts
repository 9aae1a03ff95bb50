/** The stored periods of several views, from which one stream is joined. */

import { codesOf, type Presentation } from '../../media/presentation.js';
import { frameRateFraction } from '../../media/timeline.js';
import { damaged } from '../bits.js';
import type { StreamFormat } from '../codec.js';
import type { CodedSlice } from './decoded-pictures.js';
import type { Vui } from './vui.js';

export interface LayerSource {
  format: StreamFormat;
  presentation: Presentation;
  periods: { start: number; frames: number }[];
  /** In the order of the layers. */
  views: {
    viewId: number;
    /** The layers that it is predicted from, as it was coded with them. */
    references: number[];
    /** Only its keys are. */
    keysOnly?: boolean;
    read(period: number): Uint8Array | Promise<Uint8Array>;
  }[];
  /** The view ids of the left and the right eye, if there are several views. */
  eyes?: number[];
  /** For MVC: the parameter sets come once, and there is no VUI or SEI. JMVC's decoder takes no others. */
  bare?: boolean;
}

export function vuiOf({ format, presentation }: Pick<LayerSource, 'format' | 'presentation'>): Vui {
  // Depth is flagged as full range, so that no decoder rescales it on the way to grey.
  const depth = format.component === 'depth';
  return {
    fullRange: depth || format.colour?.range === 'full',
    codes: depth ? undefined : codesOf(format.colour, presentation.colourCodes),
    pixelAspect: presentation.pixelAspect,
    siting: depth || presentation.chromaSiting === 'left' ? undefined : presentation.chromaSiting,
    rate: frameRateFraction(format.fps),
  };
}

/** The slices of each instant, from those of each view in decoding order. */
export async function* inStep<Slice extends CodedSlice>([base, ...others]: AsyncGenerator<Slice>[]): AsyncGenerator<
  Slice[]
> {
  for await (const first of base) {
    const unit: (Slice | undefined)[] = [first];
    for (const slices of others) unit.push((await slices.next()).value);
    if (!unit.every((slice): slice is Slice => slice?.header.order === first.header.order))
      throw damaged('its views are not coded in one order');
    yield unit;
  }
}
