/** What the mouse, the wheel and fingers do on the picture. */
import { mean } from '../../numbers.js';
import { element } from './elements.js';
import type { Page } from './page.js';
import type { Spot } from './stage.js';

/** A notch of a mouse's wheel. A touchpad gives many smaller steps. */
const WHEEL_STEP = 80;
/** A pinch on a touchpad comes as a wheel with Ctrl, in steps that are smaller by about this factor. */
const PINCH_FACTOR = 4;
/** The most degrees that a drag over half of the window turns an orbit. */
const ORBIT_A_DRAG = 90;

type Gesture = (spots: Spot[]) => void;

function drag({ store, stage, viewpoints }: Page, start: PointerEvent): Gesture {
  const before = store.state;
  const pans = before.zoom > 0 && start.shiftKey !== element<HTMLInputElement>('pans').checked;
  const wipes = (start.target as Element).closest('.divider');
  const range = Math.min(viewpoints.most - viewpoints.least, viewpoints.map?.orbits ? ORBIT_A_DRAG : Infinity);
  return ([{ clientX, clientY }]) => {
    const [right, down] = [clientX - start.clientX, clientY - start.clientY];
    const { across, scale } = stage.placement();
    const step = range / (element('stage').clientWidth / 2);
    if (wipes) store.change({ wipe: before.wipe + (100 * right) / stage.wipeSpan });
    else if (pans) store.change({ x: before.x - right / across, y: before.y - down / scale });
    else store.change({ at: before.at + step * right, up: before.up - step * down });
  };
}

const gapOf = ([a, b]: Spot[]) => Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY) || 1;
const middleOf = (spots: Spot[]): Spot => ({
  clientX: mean(spots.map(({ clientX }) => clientX)),
  clientY: mean(spots.map(({ clientY }) => clientY)),
});

/** Two fingers zoom and pan. What lay between them stays between them. */
function pinch({ stage }: Page, start: Spot[]): Gesture {
  const [place, { scale }] = [stage.placeAt(middleOf(start)), stage.placement()];
  return (spots) => stage.zoomTo(stage.zoomNear((scale * gapOf(spots)) / gapOf(start)), place, middleOf(spots));
}

export function connectGestures(page: Page): void {
  const [window, { store, stage }] = [element('stage'), page];
  const pointers = new Map<number, Spot>();
  let [gesture, before, turned] = [undefined as Gesture | undefined, store.state, 0];
  window.addEventListener('pointerdown', (event) => {
    if (event.button || pointers.size === 2) return;
    pointers.set(event.pointerId, event);
    window.setPointerCapture(event.pointerId);
    // The first finger of a pinch may have moved before the second came down.
    if (pointers.size === 2 && gesture) store.change({ at: before.at, up: before.up, wipe: before.wipe });
    before = store.state;
    gesture = pointers.size === 2 ? pinch(page, [...pointers.values()]) : drag(page, event);
  });
  window.addEventListener('pointermove', (event) => {
    if (pointers.has(event.pointerId)) gesture?.([...pointers.set(event.pointerId, event).values()]);
  });
  for (const type of ['pointerup', 'pointercancel'] as const)
    window.addEventListener(type, ({ pointerId }) => {
      if (pointers.delete(pointerId)) gesture = undefined;
    });
  window.addEventListener('wheel', (event) => {
    event.preventDefault();
    turned += event.deltaMode
      ? Math.sign(event.deltaY) * WHEEL_STEP
      : event.deltaY * (event.ctrlKey ? PINCH_FACTOR : 1);
    if (Math.abs(turned) < WHEEL_STEP) return;
    stage.zoomBy(-Math.sign(turned), event);
    turned = 0;
  });
}
