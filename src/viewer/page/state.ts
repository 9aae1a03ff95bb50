/** What is shown. It lives in the address, after the #. */
import { clamp, leastBy, mean } from '../../numbers.js';
import type { Description } from '../description.js';
import type { Viewpoints } from './viewpoints.js';

export const SHOWS = ['texture', 'depth', 'anaglyph', 'sbs'] as const;
export const COMPARISONS = ['wipe', 'first', 'second', 'error'] as const;
/** Screen pixels for each of the picture's. 0 fits the picture to the window. */
export const ZOOMS = [0, 1, 2, 4, 8, 16, 32];

export interface State {
  at: number;
  /** The viewpoint's second coordinate, where the cameras stand in no row. */
  up: number;
  frame: number;
  show: (typeof SHOWS)[number];
  /** The distance between the eyes, in positions. */
  eyes: number;
  compare: (typeof COMPARISONS)[number];
  /** In percent of the window's width. */
  wipe: number;
  zoom: number;
  /** The pixel in the middle, when zoomed. */
  x: number;
  y: number;
}

export const isPair = ({ show }: State): boolean => show === 'anaglyph' || show === 'sbs';

export class Store {
  state: State;
  private readonly usual: State;
  private readonly listeners: (() => void)[] = [];
  private saving?: number;
  /** Whether the right eye was in view when the page last showed both side by side. */
  private wasOnRightEye = false;

  constructor(
    private readonly description: Description,
    private readonly viewpoints: Viewpoints,
  ) {
    const { width, height, firstFrame } = description;
    const { least, most, usualEyeDistance: eyes } = viewpoints;
    const view = {
      at: viewpoints.settle((least + most) / 2),
      up: viewpoints.settleHeight(mean(viewpoints.heights)),
      frame: firstFrame,
      eyes,
    };
    this.usual = { ...view, show: 'texture', compare: 'wipe', wipe: 50, zoom: 0, x: width >> 1, y: height >> 1 };
    this.state = this.fromAddress();
    addEventListener('hashchange', () => this.change(this.fromAddress()));
    addEventListener('outdated', () => this.reload(), { once: true });
  }

  /** The modes that these inputs can be shown in. */
  get shows(): State['show'][] {
    const { free, stops } = this.viewpoints;
    const withDepth = this.description.inputs.every((input) => input.withDepth);
    return SHOWS.filter((show) => show === 'texture' || (show === 'depth' ? withDepth : free || stops.length > 1));
  }

  /** Anything may stand in an address, so each value is brought into its range. */
  private settled(state: State): State {
    const { description, viewpoints, usual } = this;
    const { width, height, firstFrame, lastFrame } = description;
    return {
      at: viewpoints.settle(state.at),
      up: viewpoints.settleHeight(state.up),
      frame: clamp(Math.round(state.frame), firstFrame, lastFrame),
      show: this.shows.includes(state.show) ? state.show : usual.show,
      eyes: clamp(state.eyes, 0, 2 * usual.eyes),
      compare: COMPARISONS.includes(state.compare) ? state.compare : usual.compare,
      wipe: clamp(Math.round(10 * state.wipe) / 10, 0, 100),
      zoom: leastBy(ZOOMS, (zoom) => Math.abs(zoom - state.zoom)),
      x: clamp(Math.round(state.x), 0, (state.show === 'sbs' ? 2 : 1) * width),
      y: clamp(Math.round(state.y), 0, height),
    };
  }

  private fromAddress(): State {
    const given = new URLSearchParams(location.hash.slice(1));
    const entries = Object.entries(this.usual).map(([key, usual]) => {
      const text = given.get(key) || String(usual);
      return [key, typeof usual === 'string' ? text : Number.isFinite(Number(text)) ? Number(text) : usual];
    });
    return this.settled(Object.fromEntries(entries));
  }

  /** Side by side, `x` runs over both eyes. So that a zoomed picture keeps its place, it moves with a change of mode. */
  private xWhenShown(show: State['show']): number {
    const [{ x, show: before }, { width }] = [this.state, this.description];
    if ((show === 'sbs') === (before === 'sbs')) return x;
    if (before === 'sbs') this.wasOnRightEye = x > width;
    return this.wasOnRightEye ? x + (show === 'sbs' ? width : -width) : x;
  }

  private reload(): void {
    this.save();
    location.reload();
  }

  change(changes: Partial<State>): void {
    this.state = this.settled({ ...this.state, x: this.xWhenShown(changes.show ?? this.state.show), ...changes });
    for (const listener of this.listeners) listener();
    // Browsers refuse an address that changes with every picture.
    this.saving ??= window.setTimeout(() => this.save(), 400);
  }

  private save(): void {
    this.saving = undefined;
    const changed = Object.entries(this.state).filter(([key, value]) => value !== this.usual[key as keyof State]);
    history.replaceState(null, '', `#${new URLSearchParams(changed.map(([key, value]) => [key, String(value)]))}`);
  }

  /** `listener` is called now, and after every change. */
  watch(listener: () => void): void {
    this.listeners.push(listener);
    listener();
  }
}
