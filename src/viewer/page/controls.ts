/** The form and the keys. Users' names are only ever set as text. */

import type { Description } from '../description.js';
import { connectMap } from './camera-map.js';
import { element, setText } from './elements.js';
import { WORST_ERROR } from './paint.js';
import type { Player } from './player.js';
import type { Stage } from './stage.js';
import { isPair, type Store } from './state.js';
import type { Viewpoints } from './viewpoints.js';

export interface Page {
  description: Description;
  viewpoints: Viewpoints;
  store: Store;
  player: Player;
  stage: Stage;
}

/** An arrow key moves the viewpoint by this share of its range, and the picture by this many screen pixels. */
const VIEWPOINT_STEP = 1 / 60;
const PAN_STEP = 64;

/** Each has a control of the same id. */
const FIELDS = ['at', 'up', 'frame', 'show', 'eyes', 'compare', 'wipe', 'zoom'] as const;

const flip = (store: Store) => store.change({ compare: store.state.compare === 'first' ? 'second' : 'first' });

function stepViewpoint({ viewpoints, store }: Page, direction: number): void {
  const { free, stops, least, most } = viewpoints;
  const { at } = store.state;
  const next = stops[stops.findIndex(({ position }) => position === at) + direction];
  store.change({ at: free ? at + direction * VIEWPOINT_STEP * (most - least) : (next?.position ?? at) });
}

function stepFrame({ player, store }: Page, direction: number): void {
  player.setPlaying(false);
  store.change({ frame: store.state.frame + direction });
}

function nameInputs({ inputs }: Description): void {
  document.title = `${inputs.map(({ name }) => name).join(' and ')} – mvd view`;
  for (const [i, { name, kbps }] of inputs.entries()) {
    const text = `${inputs.length > 1 ? `${'AB'[i]}: ` : ''}${name}${kbps ? `, ${kbps.toFixed(1)} kbit/s` : ''}`;
    element('inputs').append(Object.assign(document.createElement('span'), { textContent: text }));
  }
  for (const part of document.querySelectorAll<HTMLElement>('.for-two')) part.hidden = inputs.length < 2;
  setText('worst', `${WORST_ERROR} levels or more`);
}

function setRanges({ description, viewpoints, store }: Page): void {
  const { firstFrame, lastFrame } = description;
  const { least, most, free, stops, usualEyeDistance } = viewpoints;
  Object.assign(element('at'), { min: least, max: most, step: 'any', disabled: least === most });
  Object.assign(element('up'), { min: viewpoints.heights[0], max: viewpoints.heights[1] });
  element('up-field').hidden = !viewpoints.map;
  Object.assign(element('frame'), { min: firstFrame, max: lastFrame });
  Object.assign(element('eyes'), { max: 2 * usualEyeDistance, step: usualEyeDistance / 20 });
  for (const id of ['play', 'previous', 'next', 'frame'])
    element<HTMLButtonElement>(id).disabled = firstFrame === lastFrame;
  for (const option of element<HTMLSelectElement>('show').options)
    option.disabled = !store.shows.some((show) => show === option.value);
  element('cameras').append(...(viewpoints.map ? [] : stops).map(({ position }) => new Option('', String(position))));
  element('no-depth').hidden = free || stops.length < 2;
}

function showState({ description, viewpoints, store }: Page): void {
  const { state } = store;
  for (const field of FIELDS) element<HTMLInputElement>(field).value = String(state[field]);
  const [id, { map }] = [viewpoints.stopAt(state), viewpoints];
  const place = map?.orbits
    ? `${state.at.toFixed(0)}°, ${state.up.toFixed(0)}°`
    : map
      ? `${state.at}, ${state.up}`
      : String(state.at);
  setText('at-value', id === undefined ? place : `view ${id}`);
  element('at').setAttribute('aria-valuetext', element('at-value').textContent ?? '');
  setText('frame-value', `${state.frame} of ${description.firstFrame}–${description.lastFrame}`);
  element('eyes-field').hidden = !isPair(state) || !viewpoints.free;
  element('wipe-field').hidden = description.inputs.length < 2 || state.compare !== 'wipe';
  element('legend').hidden = description.inputs.length < 2 || state.compare !== 'error';
  element('pans-field').hidden = !state.zoom;
}

function showPixel({ description, stage, player }: Page, event: PointerEvent): void {
  const [across, y] = stage.pixelAt(event);
  const [eye, x] = [Math.floor(across / description.width), across % description.width];
  const values = player.shown.map((eyes) => eyes[eye]?.[0].data[y * description.width + x]);
  setText('pixel', values[0] === undefined ? '' : `Pixel ${x}, ${y}: ${values.join(' and ')}`);
}

function onKey(page: Page, event: KeyboardEvent): void {
  const { store, stage, player, description } = page;
  const { key, target, shiftKey } = event;
  // Controls keep the keys that they have a use for, but for the viewpoint's slider, whose own steps miss the cameras.
  const inControl = target !== document.body && target !== element('stage') && target !== element('at');
  if (
    event.ctrlKey ||
    event.metaKey ||
    event.altKey ||
    target instanceof HTMLSelectElement ||
    (inControl && /^(Arrow| )/.test(key))
  )
    return;
  const { x, y, zoom } = store.state;
  const pan = (across: number, down: number) =>
    store.change({ x: x + (across * PAN_STEP) / zoom, y: y + (down * PAN_STEP) / zoom });
  const sideways = (direction: number) => (shiftKey && zoom ? pan(direction, 0) : stepViewpoint(page, direction));
  const { map, heights } = page.viewpoints;
  const upwards = (direction: number) =>
    shiftKey && zoom
      ? () => pan(0, -direction)
      : map !== undefined &&
        (() => store.change({ up: store.state.up + direction * VIEWPOINT_STEP * (heights[1] - heights[0]) }));
  const actions: Record<string, false | (() => void)> = {
    ArrowLeft: () => sideways(-1),
    ArrowRight: () => sideways(1),
    ArrowUp: upwards(1),
    ArrowDown: upwards(-1),
    ' ': () => player.setPlaying(!player.playing),
    ',': () => stepFrame(page, -1),
    '.': () => stepFrame(page, 1),
    '+': () => stage.zoomBy(1),
    '=': () => stage.zoomBy(1),
    '-': () => stage.zoomBy(-1),
    f: description.inputs.length > 1 && (() => flip(store)),
  };
  const action = actions[key === 'F' ? 'f' : key];
  if (!action) return;
  event.preventDefault();
  action();
}

export function connectControls(page: Page): void {
  const { store, player } = page;
  nameInputs(page.description);
  setRanges(page);
  connectMap(page.viewpoints, store);
  store.watch(() => showState(page));
  for (const field of FIELDS) {
    const control = element<HTMLInputElement>(field);
    control.oninput = () =>
      store.change({ [field]: typeof store.state[field] === 'number' ? Number(control.value) : control.value });
  }
  element('play').onclick = () => player.setPlaying(!player.playing);
  element('previous').onclick = () => stepFrame(page, -1);
  element('next').onclick = () => stepFrame(page, 1);
  element('flip').onclick = () => flip(store);
  element('retry').onclick = () => player.refresh();
  element('stage').addEventListener('pointermove', (event) => showPixel(page, event));
  addEventListener('keydown', (event) => onKey(page, event));
}
