/** The window on the canvases: zoom, the wipe, and what a pointer does there. */
import type { Description } from '../description.js';
import { element } from './elements.js';
import { type State, type Store, ZOOMS } from './state.js';
import type { Viewpoints } from './viewpoints.js';

/** A notch of a mouse's wheel. A touchpad gives many smaller steps. */
const WHEEL_STEP = 80;

/** The most degrees that a drag over half of the window turns an orbit. */
const ORBIT_A_DRAG = 90;

export class Stage {
  private readonly stage = element('stage');

  constructor(
    private readonly description: Description,
    private readonly viewpoints: Viewpoints,
    private readonly store: Store,
  ) {
    store.watch(() => this.arrange());
    new ResizeObserver(() => this.arrange()).observe(this.stage);
    this.stage.addEventListener('pointerdown', (event) => this.beginDrag(event));
    let turned = 0;
    this.stage.addEventListener('wheel', (event) => {
      event.preventDefault();
      turned += event.deltaMode ? Math.sign(event.deltaY) * WHEEL_STEP : event.deltaY;
      if (Math.abs(turned) < WHEEL_STEP) return;
      this.zoomBy(-Math.sign(turned), event);
      turned = 0;
    });
  }

  /** Screen pixels for each of the picture's, and the pixel in the middle. */
  private placement({ zoom, x, y, show }: State = this.store.state) {
    const [width, height] = [(show === 'sbs' ? 2 : 1) * this.description.width, this.description.height];
    const { clientWidth, clientHeight } = this.stage;
    return zoom
      ? { scale: zoom, x, y }
      : { scale: Math.min(clientWidth / width, clientHeight / height), x: width / 2, y: height / 2 };
  }

  private arrange(): void {
    const { stage } = this;
    const { compare, wipe, show } = this.store.state;
    const { width, height, inputs } = this.description;
    stage.style.setProperty('--aspect', String(((show === 'sbs' ? 2 : 1) * width) / height));
    const { scale, x, y } = this.placement();
    const [left, top] = [stage.clientWidth / 2 - scale * x, stage.clientHeight / 2 - scale * y].map(Math.round);
    stage.style.setProperty('--placement', `translate(${left}px, ${top}px) scale(${scale})`);
    stage.style.setProperty('--wipe', `${wipe}%`);
    stage.dataset.compare = inputs.length > 1 ? compare : 'none';
    stage.classList.toggle('zoomed', this.store.state.zoom > 0);
  }

  private fromMiddle({ clientX, clientY }: MouseEvent): number[] {
    const { left, top, width, height } = this.stage.getBoundingClientRect();
    return [clientX - left - width / 2, clientY - top - height / 2];
  }

  /** The pixel of the canvas under a pointer. */
  pixelAt(event: MouseEvent): number[] {
    const [{ scale, x, y }, [across, down]] = [this.placement(), this.fromMiddle(event)];
    return [x + across / scale, y + down / scale].map(Math.floor);
  }

  /** One step in (1) or out (-1). What lies under `pointer` stays there. */
  zoomBy(direction: number, pointer?: MouseEvent): void {
    const { scale, x, y } = this.placement();
    const fitting = this.placement({ ...this.store.state, zoom: 0 }).scale;
    const zoom =
      direction > 0
        ? ZOOMS.find((next) => next > scale)
        : (ZOOMS.findLast((next) => next < scale && next > fitting) ?? 0);
    if (zoom === undefined) return;
    const [across, down] = (pointer && zoom ? this.fromMiddle(pointer) : [0, 0]).map(
      (way) => way && way / scale - way / zoom,
    );
    this.store.change({ zoom, x: x + across, y: y + down });
  }

  private beginDrag(start: PointerEvent): void {
    if (start.button || !start.isPrimary) return;
    const { stage, store, viewpoints } = this;
    const before = store.state;
    const pans = before.zoom > 0 && start.shiftKey !== element<HTMLInputElement>('pans').checked;
    const wipes = start.target === element('divider');
    const move = ({ clientX, clientY }: PointerEvent) => {
      const [across, down] = [clientX - start.clientX, clientY - start.clientY];
      if (wipes) store.change({ wipe: before.wipe + (100 * across) / stage.clientWidth });
      else if (pans) store.change({ x: before.x - across / before.zoom, y: before.y - down / before.zoom });
      else {
        const step =
          Math.min(viewpoints.most - viewpoints.least, viewpoints.map?.orbits ? ORBIT_A_DRAG : Infinity) /
          (stage.clientWidth / 2);
        store.change({ at: before.at + step * across, up: before.up - step * down });
      }
    };
    stage.setPointerCapture(start.pointerId);
    stage.addEventListener('pointermove', move);
    stage.addEventListener('lostpointercapture', () => stage.removeEventListener('pointermove', move), { once: true });
  }
}
