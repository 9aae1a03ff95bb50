/** The window on the canvases: where the picture lies in it, the zoom and the wipe. */
import { leastBy } from '../../numbers.js';
import type { Description } from '../description.js';
import { element } from './elements.js';
import { type State, type Store, ZOOMS } from './state.js';

/** A place on the screen. */
export interface Spot {
  clientX: number;
  clientY: number;
}

export class Stage {
  private readonly stage = element('stage');

  constructor(
    private readonly description: Description,
    private readonly store: Store,
  ) {
    store.watch(() => this.arrange());
    new ResizeObserver(() => this.arrange()).observe(this.stage);
  }

  /** `scale` is the screen pixels for each row of the picture, `across` those for each column, and x, y the pixel in the middle. */
  placement({ zoom, x, y, show }: State = this.store.state) {
    const { height, pixelAspect } = this.description;
    const width = (show === 'sbs' ? 2 : 1) * this.description.width;
    const { clientWidth, clientHeight } = this.stage;
    const scale = zoom || Math.min(clientWidth / (width * pixelAspect), clientHeight / height);
    return { scale, across: scale * pixelAspect, ...(zoom ? { x, y } : { x: width / 2, y: height / 2 }) };
  }

  /** The screen pixels that the wipe goes over: the window, or one eye if both are in view. */
  get wipeSpan(): number {
    const { show, zoom } = this.store.state;
    return show === 'sbs' && !zoom ? this.placement().across * this.description.width : this.stage.clientWidth;
  }

  /** Side by side, both eyes are cut at the same column, so that each is compared with the same eye of the other input. */
  private arrangeWipe(left: number): void {
    const { wipe, show, zoom } = this.store.state;
    const wanted = (wipe / 100) * this.wipeSpan;
    const eye = this.placement().across * this.description.width;
    const withinEye = zoom ? (((wanted - left) % eye) + eye) % eye : wanted;
    const places = show === 'sbs' ? [withinEye, eye, eye + withinEye].map((x) => left + x) : [wanted, wanted, wanted];
    for (const [i, name] of ['--wipe', '--seam', '--second-wipe'].entries())
      this.stage.style.setProperty(name, `${Math.round(places[i])}px`);
  }

  private arrange(): void {
    const { stage } = this;
    const { compare, show, zoom } = this.store.state;
    const { width, height, inputs, pixelAspect } = this.description;
    stage.style.setProperty('--aspect', String(((show === 'sbs' ? 2 : 1) * width * pixelAspect) / height));
    const { scale, across, x, y } = this.placement();
    const [left, top] = [stage.clientWidth / 2 - across * x, stage.clientHeight / 2 - scale * y].map(Math.round);
    stage.style.setProperty('--placement', `translate(${left}px, ${top}px) scale(${across}, ${scale})`);
    this.arrangeWipe(left);
    Object.assign(stage.dataset, { show, compare: inputs.length > 1 ? compare : 'none' });
    stage.classList.toggle('zoomed', zoom > 0);
  }

  /** The place in the canvas under a spot, in its pixels. */
  placeAt({ clientX, clientY }: Spot, state = this.store.state): number[] {
    const { left, top, width, height } = this.stage.getBoundingClientRect();
    const { scale, across, x, y } = this.placement(state);
    return [x + (clientX - left - width / 2) / across, y + (clientY - top - height / 2) / scale];
  }

  /** The zooms that make the picture larger than it is when it fits, or else 0 for that. */
  zoomNear(scale: number): number {
    const fitting = this.placement({ ...this.store.state, zoom: 0 }).scale;
    const choices = ZOOMS.filter((zoom) => !zoom || zoom > fitting);
    return leastBy(choices, (zoom) => Math.abs(Math.log((zoom || fitting) / scale)));
  }

  /** Puts `place` of the canvas under `spot`. */
  zoomTo(zoom: number, place: number[], spot: Spot): void {
    const [x, y] = this.placeAt(spot, { ...this.store.state, zoom, x: 0, y: 0 });
    this.store.change(zoom ? { zoom, x: place[0] - x, y: place[1] - y } : { zoom });
  }

  /** One step in (1) or out (-1). What lies under `pointer`, or else in the middle, stays there. */
  zoomBy(direction: number, pointer?: Spot): void {
    const { scale, x, y } = this.placement();
    const fitting = this.placement({ ...this.store.state, zoom: 0 }).scale;
    const zoom =
      direction > 0
        ? ZOOMS.find((next) => next > scale)
        : (ZOOMS.findLast((next) => next < scale && next > fitting) ?? 0);
    if (zoom === undefined) return;
    if (pointer) this.zoomTo(zoom, this.placeAt(pointer), pointer);
    else this.store.change({ zoom, x, y });
  }
}
