/** Says what the pixel under the pointer holds. It follows the picture as well as the pointer. */
import { element, setText } from './elements.js';
import type { Page } from './page.js';
import type { Spot } from './stage.js';
import { isPair } from './state.js';

function textAt({ description: { width, height }, stage, player, store: { state } }: Page, pointer: Spot): string {
  const [across, y] = stage.placeAt(pointer).map(Math.floor);
  const [eye, x] = [Math.floor(across / width), across % width];
  if (!player.shown.length || y < 0 || y >= height || eye < 0 || eye > (state.show === 'sbs' ? 1 : 0)) return '';
  const values = player.shown.map((eyes) => eyes[eye][0].data[y * width + x]);
  return `Pixel ${x}, ${y}${isPair(state) ? ` of the ${eye ? 'right' : 'left'} eye` : ''}: ${values.join(' and ')}`;
}

export function connectPixelReadout(page: Page): void {
  let pointer: Spot | undefined;
  const update = () => setText('pixel', pointer ? textAt(page, pointer) : '');
  for (const type of ['pointermove', 'pointerleave'] as const)
    element('stage').addEventListener(type, (event) => {
      pointer = type === 'pointermove' ? event : undefined;
      update();
    });
  page.player.onShown = update;
  page.store.watch(update);
  new ResizeObserver(update).observe(element('stage'));
}
