/**
 * The options that steer our own encoders, and that no decoder needs. The flags, the API and the tasks are all derived
 * from this table, so a new option takes an entry here and the code that reads `guidance.options`.
 */
import type { Component } from '../media/picture.js';

/** What decides whether an option can take effect. */
export interface EncoderSetup {
  preset: string;
  /** The presets of the codec that have a temporal filter. */
  filteringPresets: string[];
  withDepth: boolean;
  options: Record<string, string | undefined>;
}

interface EncoderOption {
  /** The first is the default. */
  values: readonly [string, ...string[]];
  help: string;
  /** What an encoder does that lacks the option. Asking for that is never refused. */
  otherwise: string;
  /** Absent if it steers both. */
  component?: Component;
  /** Results state it even at its default. */
  stated?: boolean;
  /** Why it would have no effect, as the end of a sentence that begins with the flag. */
  obstacle?(setup: EncoderSetup): string | false;
}

export const ENCODER_OPTIONS = {
  depthDistortion: {
    values: ['rendered', 'plain', 'distance'],
    otherwise: 'plain',
    component: 'depth',
    stated: true,
    help: 'the error by which depth is decided: in rendered views (default), in its own levels, or in distance',
    obstacle: ({ withDepth }) => !withDepth && 'needs a sequence with depth',
  },
  temporalFilter: {
    values: ['on', 'off'],
    otherwise: 'off',
    component: 'texture',
    help: 'denoise reference pictures before they are encoded (default: on, in the presets that have it)',
    obstacle: ({ preset, filteringPresets, options }) =>
      options.lookAhead === 'off'
        ? 'needs the look-ahead; drop --look-ahead off'
        : !filteringPresets.includes(preset) &&
          `has no effect at --preset ${preset}; choose ${filteringPresets.join(' or ')}`,
  },
  lookAhead: {
    values: ['on', 'off'],
    otherwise: 'on',
    help: 'off gives the fixed cascade of quantizers of the reference encoders (default: on)',
  },
} as const satisfies Record<string, EncoderOption>;

type Name = keyof typeof ENCODER_OPTIONS;

/** An option that is absent has its default. */
export type EncoderOptions = { [Key in Name]?: (typeof ENCODER_OPTIONS)[Key]['values'][number] };

export const encoderOptionList = Object.entries(ENCODER_OPTIONS) as [Name, EncoderOption][];

/** Only those that steer a component, so that its streams do not depend on the others in the cache. */
export const optionsFor = (options: EncoderOptions, component: Component): EncoderOptions =>
  Object.fromEntries(
    encoderOptionList.flatMap(([name, option]) =>
      options[name] && (option.component ?? component) === component ? [[name, options[name]]] : [],
    ),
  );
