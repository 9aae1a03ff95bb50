/** Which channels of an OpenEXR file are its colour, and which its depth. Every renderer has its own names. */
import { InputError } from '../../errors.js';
import { quote } from '../../files/text.js';
import type { Component } from '../picture.js';
import type { Part } from './header.js';

export interface NamedChannel {
  /** With the name of its part in front, where that tells something. */
  name: string;
  layer: string;
  /** What follows the last dot, in lower case. */
  base: string;
  part: number;
  index: number;
}

const DEPTH_NAME = /(^|[^a-z])z($|[^a-z])|depth|distance|disparity/i;
/** Passes that stand beside the real depth. */
const LESSER_DEPTH = /denois|back|mist|field|filter/i;
const BEAUTY_NAME = /^$|^(combined|beauty|rgba?|colou?r|image|final(image)?|composite|c)$/i;
const DATA_NAME = /normal|position|vector|motion|albedo|crypto|^(n|p|uv)$/i;
const PRIMARIES = [/^r(ed)?$/, /^g(reen)?$/, /^b(lue)?$/];

export const isAlpha = ({ base }: NamedChannel): boolean => /^a(lpha)?$/.test(base);
const lastWord = (layer: string) => layer.slice(layer.lastIndexOf('.') + 1);

export function namedChannels(parts: Part[]): NamedChannel[] {
  return parts.flatMap(({ name: prefix, channels }, part) =>
    channels.map((channel, index) => {
      const name = prefix && !channel.name.startsWith(`${prefix}.`) ? `${prefix}.${channel.name}` : channel.name;
      const layer = name.slice(0, Math.max(0, name.lastIndexOf('.')));
      return { name, layer, base: lastWord(name).toLowerCase(), part, index };
    }),
  );
}

function layersOf(channels: NamedChannel[]): NamedChannel[][] {
  const seen = channels.filter((channel) => !isAlpha(channel));
  return [...new Set(seen.map(({ layer }) => layer))].map((name) => seen.filter(({ layer }) => layer === name));
}

function coloursOf(layer: NamedChannel[]): NamedChannel[] | undefined {
  const found = PRIMARIES.flatMap((pattern) => layer.find(({ base }) => pattern.test(base)) ?? []);
  return found.length === 3 ? found : undefined;
}

/** Narrows the choice, unless that would leave none. */
function preferring<T>(options: T[], test: (option: T) => boolean): T[] {
  return options.some(test) ? options.filter(test) : options;
}

function depthOptions(layers: NamedChannel[][]): NamedChannel[][] {
  const named = layers.flatMap((layer) => {
    // The Z of a normal or a position is no depth.
    const isVector = ['x', 'y'].every((axis) => layer.some(({ base }) => base === axis));
    const own = layer.filter(({ base }) => DEPTH_NAME.test(base) && !(isVector && base === 'z'));
    const word = lastWord(layer[0].layer);
    if (own.length && !DATA_NAME.test(word)) return own.map((channel) => [channel]);
    return DEPTH_NAME.test(word) ? [layer] : [];
  });
  if (named.length) return preferring(named, ([{ name }]) => !LESSER_DEPTH.test(name));
  return layers.length === 1 ? layers : [];
}

function textureOptions(layers: NamedChannel[][]): NamedChannel[][] {
  const seen = layers.filter(([{ layer }]) => !DEPTH_NAME.test(lastWord(layer)) && !DATA_NAME.test(lastWord(layer)));
  const colours = seen.map(coloursOf).filter((found) => found !== undefined);
  const greys = seen
    .map((layer) => layer.filter(({ base }) => /^[yv]$/.test(base)))
    .filter(({ length }) => length === 1);
  const beauties = preferring(colours.length ? colours : greys, ([{ layer }]) => BEAUTY_NAME.test(lastWord(layer)));
  return preferring(beauties, ([{ layer }]) => !layer);
}

const MOST_LISTED = 40;

export function channelList(channels: NamedChannel[]): string {
  const names = channels.slice(0, MOST_LISTED).map(({ name }) => quote(name));
  return `${names.join(', ')}${channels.length > MOST_LISTED ? ', …' : ''}`;
}

/**
 * One channel or three for texture. For depth, one; or a layer's several, among which the samples must decide.
 * `stated` names a channel or a layer, and `option` says how.
 */
export function chooseChannels(
  all: NamedChannel[],
  component: Component,
  stated: string | undefined,
  option: string,
): NamedChannel[] {
  const fail = (cause: string) =>
    new InputError(`${cause}. Its channels are ${channelList(all)}; name one with ${option}`);
  const optionsOf = component === 'depth' ? depthOptions : textureOptions;
  if (stated === undefined) {
    const options = optionsOf(layersOf(all));
    if (options.length === 1) return options[0];
    const role = component === 'depth' ? 'depth' : 'colour';
    throw fail(
      options.length
        ? `each of ${channelList(options.map(([first]) => first))} may be its ${role}`
        : `no channel is known as ${role}`,
    );
  }
  const wanted = stated.toLowerCase();
  const fitting = (nameOf: (channel: NamedChannel) => string) =>
    preferring(
      all.filter((channel) => `.${nameOf(channel).toLowerCase()}`.endsWith(`.${wanted}`)),
      (channel) => nameOf(channel).toLowerCase() === wanted,
    );
  const [channels, layers] = [fitting(({ name }) => name), layersOf(fitting(({ layer }) => layer))];
  if (channels.length === 1) return channels;
  if (channels.length || layers.length !== 1)
    throw fail(`${channels.length || layers.length ? 'several channels are' : 'no channel is'} named ${quote(stated)}`);
  const options = component === 'texture' ? [coloursOf(layers[0]) ?? layers[0]] : optionsOf(layers);
  if (options.length === 1 && (component === 'depth' || [1, 3].includes(options[0].length))) return options[0];
  throw fail(`the layer ${quote(stated)} has several channels that may be meant`);
}
