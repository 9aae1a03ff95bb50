/** The keys that the page advertises. */
import { element } from './elements.js';
import { flip, type Page, stepFrame } from './page.js';

/** An arrow key moves the viewpoint by this share of its range, and the picture by this many screen pixels. */
const VIEWPOINT_STEP = 1 / 60;
const PAN_STEP = 64;

function stepViewpoint({ viewpoints, store }: Page, direction: number): void {
  const { free, stops, least, most } = viewpoints;
  const { at } = store.state;
  const next = stops[stops.findIndex(({ position }) => position === at) + direction];
  store.change({ at: free ? at + direction * VIEWPOINT_STEP * (most - least) : (next?.position ?? at) });
}

function actionOf(page: Page, { key, shiftKey }: KeyboardEvent): (() => void) | false | undefined {
  const { store, stage, player, description } = page;
  const { x, y, up, zoom } = store.state;
  const { map, heights } = page.viewpoints;
  const { across, scale } = stage.placement();
  const pans = shiftKey && zoom > 0;
  const sideways = (direction: number) => () =>
    pans ? store.change({ x: x + (direction * PAN_STEP) / across }) : stepViewpoint(page, direction);
  const upwards = (direction: number) =>
    pans
      ? () => store.change({ y: y - (direction * PAN_STEP) / scale })
      : map && (() => store.change({ up: up + direction * VIEWPOINT_STEP * (heights[1] - heights[0]) }));
  return {
    ArrowLeft: sideways(-1),
    ArrowRight: sideways(1),
    ArrowUp: upwards(1),
    ArrowDown: upwards(-1),
    ' ': () => player.setPlaying(!player.playing),
    ',': () => stepFrame(page, -1),
    '.': () => stepFrame(page, 1),
    '+': () => stage.zoomBy(1),
    '=': () => stage.zoomBy(1),
    '-': () => stage.zoomBy(-1),
    f: description.inputs.length > 1 && (() => flip(page)),
  }[key === 'F' ? 'f' : key];
}

/** Whether a control has its own use for a key. The viewpoint's slider has none, since its own steps would miss the cameras. */
function usesKey(control: EventTarget | null, key: string): boolean {
  const isArrow = key.startsWith('Arrow');
  if (control instanceof HTMLSelectElement) return isArrow || key === ' ';
  if (control instanceof HTMLInputElement && control.type === 'range') return isArrow && control !== element('at');
  return key === ' ' && control instanceof Element && control.matches('button, input, summary');
}

export function connectKeys(page: Page): void {
  // A control that was reached with Tab keeps its own keys. One that only holds the focus after a click does not.
  let wasClicked = false;
  addEventListener('pointerdown', () => (wasClicked = true), { capture: true });
  addEventListener('keydown', (event) => {
    if (event.key === 'Tab') wasClicked = false;
    if (event.ctrlKey || event.metaKey || event.altKey || (!wasClicked && usesKey(event.target, event.key))) return;
    const action = actionOf(page, event);
    if (wasClicked && (action || event.key.startsWith('Arrow'))) {
      if (usesKey(event.target, event.key)) event.preventDefault();
      element('stage').focus({ preventScroll: true });
    }
    if (!action) return;
    event.preventDefault();
    action();
  });
}
