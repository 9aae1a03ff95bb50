/** The kinds of stages, and how one is named in a task or a file. */

import { flagOf, quote } from '../files/text.js';
import type { Component } from '../media/picture.js';
import type { StageKind } from './plugin.js';

export const KINDS = {
  downsampler: { usual: 'lowpass', key: 'down', component: 'texture', role: 'down' },
  upsampler: { usual: '6-tap', key: 'up', component: 'texture', role: 'up' },
  filter: { usual: 'none', key: 'filter', component: 'texture', role: 'filter' },
  depthDownsampler: { usual: 'nearer', key: 'depthDown', component: 'depth', role: 'down' },
  depthUpsampler: { usual: 'edge-aware', key: 'depthUp', component: 'depth', role: 'up' },
  depthFilter: { usual: 'none', key: 'depthFilter', component: 'depth', role: 'filter' },
  renderer: { usual: 'blend', role: 'render' },
  metric: { usual: 'psnr', role: 'measure' },
} as const satisfies Record<StageKind, { usual: string; role: string; key?: string; component?: Component }>;

export const STAGE_KINDS = Object.keys(KINDS) as StageKind[];

/** Those that a stream passes through. `key` is their name in a file. */
export type StreamKind = Exclude<StageKind, 'renderer' | 'metric'>;
export const STREAM_KINDS = STAGE_KINDS.filter((kind): kind is StreamKind => 'component' in KINDS[kind]);
export type StreamRole = (typeof KINDS)[StreamKind]['role'];

export const kindOf = (component: Component, role: StreamRole): StreamKind =>
  STREAM_KINDS.find((kind) => KINDS[kind].component === component && KINDS[kind].role === role) as StreamKind;

/** Our own stage by its name, or a plug-in's as `NAME@HASH`. It holds no path: each host looks among its own plug-ins. */
export type StageRef = string;

export const STAGE_NAME = /^[a-z0-9][\w.-]{0,63}$/i;
export const STAGE_REF = /^[a-z0-9][\w.-]{0,63}(@[0-9a-f]{1,64})?$/i;

export const nameOf = (ref: StageRef): string => ref.split('@')[0];

/** For a message, as in `the depth upsampler "mine"`. */
export const stageText = (kind: StageKind, ref: StageRef): string =>
  `the ${flagOf(kind).slice(2).replace('-', ' ')} ${quote(nameOf(ref))}`;

/** A metric's name, or where tasks are planned its `StageRef`. */
export type Metric = string;
