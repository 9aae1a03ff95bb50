/** A small map of the cameras and the viewpoint, for a rig that is no row. A click or a drag moves the viewpoint. */

import { element } from './elements.js';
import type { Store } from './state.js';
import type { Viewpoints } from './viewpoints.js';

const SVG = 'http://www.w3.org/2000/svg';
/** In the map's own units, of which it has 100 each way. */
const MARGIN = 6;

export function connectMap(viewpoints: Viewpoints, store: Store): void {
  const map = element('map');
  map.hidden = !viewpoints.map;
  if (!viewpoints.map) return;
  const {
    least,
    most,
    heights: [low, high],
  } = viewpoints;
  const canvas = map.firstElementChild as SVGSVGElement;
  const along = (share: number) => String(MARGIN + (100 - 2 * MARGIN) * share);
  function moveTo(dot: Element, at: number, up: number): void {
    dot.setAttribute('cx', along((at - least) / (most - least || 1)));
    dot.setAttribute('cy', along((high - up) / (high - low || 1)));
  }
  function newDot(name: string, radius: number, label: string): Element {
    const dot = canvas.appendChild(document.createElementNS(SVG, 'circle'));
    dot.setAttribute('class', name);
    dot.setAttribute('r', String(radius));
    dot.appendChild(document.createElementNS(SVG, 'title')).textContent = label;
    return dot;
  }
  const dots = viewpoints.stops.map(({ id, position, up }) => {
    const dot = newDot('camera', 2.5, `view ${id}`);
    moveTo(dot, position, up);
    return dot;
  });
  const here = newDot('here', 4, 'the viewpoint');
  store.watch(() => moveTo(here, store.state.at, store.state.up));

  function point(event: PointerEvent): void {
    if (!event.buttons) return;
    event.stopPropagation();
    map.setPointerCapture(event.pointerId);
    const { left, top, width, height } = canvas.getBoundingClientRect();
    const [x, y] = [(event.clientX - left) / width, (event.clientY - top) / height].map(
      (share) => (100 * share - MARGIN) / (100 - 2 * MARGIN),
    );
    const stop = event.type === 'pointerdown' ? viewpoints.stops[dots.indexOf(event.target as Element)] : undefined;
    store.change(
      stop ? { at: stop.position, up: stop.up } : { at: least + x * (most - least), up: high - y * (high - low) },
    );
  }
  map.addEventListener('pointerdown', point);
  map.addEventListener('pointermove', point);
}
