/** Checks the user's encoder options against the codec, the preset and the sequence. */

import { capabilitiesOf, codecsThat } from '../codec/capabilities.js';
import { type EncoderOptions, encoderOptionList } from '../codec/encoder-options.js';
import { standardOf } from '../codec/standards.js';
import { InputError } from '../errors.js';
import { flagOf } from '../files/text.js';

function filteringPresetsOf(codec: string): string[] {
  const presets = Object.entries(standardOf(codec).presets);
  return presets.flatMap(([name, { texture }]) => (texture.filterReaches.length ? name : []));
}

/** Gives the options that a result records. One that can have no effect is refused. */
export function settleEncoderOptions(
  given: EncoderOptions,
  codec: string,
  preset: string,
  withDepth: boolean,
): EncoderOptions {
  const options = Object.fromEntries(encoderOptionList.map(([name]) => [name, given[name]]));
  const setup = capabilitiesOf(codec).lookAhead && {
    ...{ preset, withDepth, options },
    filteringPresets: filteringPresetsOf(codec),
  };
  const recorded = encoderOptionList.flatMap(([name, { values, otherwise, stated, component, obstacle }]) => {
    const value = given[name];
    const cause = setup ? obstacle?.(setup) : `needs ${codecsThat((can) => can.lookAhead)}`;
    if (cause && value && value !== otherwise) throw new InputError(`${flagOf(name)} ${value} ${cause}`);
    const applies = setup && (withDepth || component !== 'depth');
    return applies && (stated || value === values[1]) ? [[name, value ?? values[0]]] : [];
  });
  return Object.fromEntries(recorded);
}
