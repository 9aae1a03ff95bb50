/** Opens two inputs with one set of options, each with those that can apply to it. */
import { kindOfSource } from '../sequence/locate.js';
import type { Selection } from '../sequence/selection.js';

export async function selectionsFor(sources: string[], options: Selection): Promise<Selection[]> {
  const kinds = await Promise.all(sources.map(kindOfSource));
  // An option that neither input can take goes to both, which say so.
  const isFor = (kind: string, wanted: string) => kind === wanted || !kinds.some((other) => other === wanted);
  const { packing, size, fps, views, swapEyes, disparityScale, inputCodec, ...rest } = options;
  return kinds.map((kind) => ({
    ...rest,
    ...(isFor(kind, 'video') && { packing, size, fps }),
    ...(isFor(kind, 'described') && { disparityScale }),
    ...(isFor(kind, 'coded') && { inputCodec }),
    // A .mvd file has had these applied, and they may be given again for its source.
    ...((kind !== 'coded' || kinds.every((other) => other === 'coded')) && { views, swapEyes }),
  }));
}
