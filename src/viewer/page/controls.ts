/** The form, and what it says of the picture. Users' names are only ever set as text. */

import { DEPTH_COLOURS } from '../../media/depth-picture.js';
import { type Description, numberOf } from '../description.js';
import { connectMap } from './camera-map.js';
import { element, setText } from './elements.js';
import { flip, type Page, stepFrame } from './page.js';
import { WORST_ERROR } from './paint.js';
import { isPair } from './state.js';

/** Each has a control of the same id. */
const FIELDS = ['at', 'up', 'frame', 'show', 'eyes', 'compare', 'wipe', 'zoom'] as const;

function listNotes({ inputs, notes }: Description): void {
  const reaches = inputs.flatMap(({ name, reach }) =>
    reach
      ? `${name}: one step of the viewpoint is the reach, ${Number(reach.toPrecision(4))} in the cameras' units`
      : [],
  );
  const all = [...notes, ...reaches];
  element('notes').append(...all.map((textContent) => Object.assign(document.createElement('li'), { textContent })));
  element('notes').hidden = !all.length;
}

/** In the first input's own numbers, and in the second's too where those differ. */
function frameText({ inputs, firstFrame, lastFrame }: Description, frame: number): string {
  const [own, other = own] = inputs.map((input) => numberOf(input, frame));
  const range = [firstFrame, lastFrame].map((end) => numberOf(inputs[0], end)).join('–');
  return `${own} of ${range}${other === own ? '' : ` (B: ${other})`}`;
}

function nameInputs({ inputs }: Description): void {
  document.title = `${inputs.map(({ name }) => name).join(' and ')} – mvd view`;
  for (const [i, { name, kbps }] of inputs.entries()) {
    const text = `${inputs.length > 1 ? `${'AB'[i]}: ` : ''}${name}${kbps ? `, ${kbps.toFixed(1)} kbit/s` : ''}`;
    element('inputs').append(Object.assign(document.createElement('span'), { textContent: text }));
  }
  for (const part of document.querySelectorAll<HTMLElement>('.for-two')) part.hidden = inputs.length < 2;
  setText('worst', `${WORST_ERROR} levels or more`);
  const colours = DEPTH_COLOURS.filter((_, level) => level % 15 === 0).map((rgb) => `rgb(${rgb.join(' ')})`);
  element('depth-ramp').style.background = `linear-gradient(90deg, ${colours.join()})`;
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
  setText('frame-value', frameText(description, state.frame));
  element('frame').setAttribute('aria-valuetext', frameText(description, state.frame));
  element('eyes-field').hidden = !isPair(state) || !viewpoints.free;
  element('wipe-field').hidden = description.inputs.length < 2 || state.compare !== 'wipe';
  element('legend').hidden = description.inputs.length < 2 || state.compare !== 'error';
  element('depth-legend').hidden = state.show !== 'depth' || !element('legend').hidden;
  element('pans-field').hidden = !state.zoom;
}

export function connectControls(page: Page): void {
  const { store, player } = page;
  nameInputs(page.description);
  listNotes(page.description);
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
  element('flip').onclick = () => flip(page);
  element('retry').onclick = () => player.refresh();
}
