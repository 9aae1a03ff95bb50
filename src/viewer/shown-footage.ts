import { mapLimited } from '../concurrency.js';
import { InputError } from '../errors.js';
import type { Lab } from '../experiment/lab.js';
import type { Settled, selectionOptions } from '../experiment/options.js';
import { sizeText } from '../media/picture.js';
import type { Footage } from '../sequence/footage.js';
import { kindOfSource } from '../sequence/locate.js';
import type { Sequence } from '../sequence/sequence.js';

/** The frames and the views that the viewer shows of its inputs. */

export type ViewerSettings = Settled<typeof selectionOptions> & { codec?: string };

export interface Shown {
  footage: Footage;
  sequence: Sequence;
}

export async function footageToShow(lab: Lab, sources: string[], settings: ViewerSettings): Promise<Shown[]> {
  const shown = await mapLimited(sources, 1, async (source) => {
    const { codec, inputCodec = codec, frames, depth, reach } = settings;
    const own = (await kindOfSource(source)) === 'coded' ? { start: 0, inputCodec, frames, depth, reach } : settings;
    const footage = await lab.footage(source, own);
    return { footage, sequence: await lab.prepare(await footage.select({ ...own, mayBeShorter: true }), own) };
  });
  if (sizeText(shown[0].sequence) !== sizeText(shown[shown.length - 1].sequence))
    throw new InputError(
      `${sources[0]} is ${sizeText(shown[0].sequence)} and ${sources[1]} is ${sizeText(shown[1].sequence)}; only pictures of one size compare`,
    );
  const frames = Math.min(...shown.map(({ sequence }) => sequence.frames));
  return shown.map(({ footage, sequence }) => ({ footage, sequence: { ...sequence, frames } }));
}
