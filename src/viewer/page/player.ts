/** Draws what the state says, as fast as frames come, and plays. No frame is dropped, since flicker is what to look for. */

import { errorMessage } from '../../errors.js';
import { planePsnr } from '../../kernels/psnr.js';
import type { Picture } from '../../media/picture.js';
import { count, mean } from '../../numbers.js';
import type { Description } from '../description.js';
import { element, setText } from './elements.js';
import { Frames, type ViewPictures } from './frames.js';
import { Painter } from './paint.js';
import { InputPictures } from './pictures.js';
import { isPair, type State, type Store } from './state.js';
import type { Viewpoint, Viewpoints } from './viewpoints.js';

const FRAMES_AHEAD = 3;
/** A shorter wait would only blink. */
const PATIENCE_MS = 200;

export class Player {
  playing = false;
  /** For each input, the picture of each eye. */
  shown: Picture[][] = [];
  private readonly inputs: InputPictures[];
  private readonly painters: Painter[];
  private drawn = '';
  private busy = false;
  private nextFrameDue = 0;
  private advancing?: number;

  constructor(
    private readonly description: Description,
    private readonly viewpoints: Viewpoints,
    private readonly store: Store,
  ) {
    const frames = new Frames(description);
    this.inputs = description.inputs.map((_, input) => new InputPictures(input, viewpoints, frames));
    this.painters = ['first', 'second'].map((id) => new Painter(element(id), description));
    store.watch(() => this.refresh());
  }

  setPlaying(playing: boolean): void {
    this.playing = playing;
    setText('play', playing ? 'Pause' : 'Play');
    clearTimeout(this.advancing);
    this.advancing = undefined;
    if (playing) this.refresh();
  }

  private frameAfter(frame: number, steps = 1): number {
    const { firstFrame, lastFrame } = this.description;
    return firstFrame + ((frame + steps - firstFrame) % (lastFrame - firstFrame + 1));
  }

  /** All that the canvases depend on. */
  private get wanted(): string {
    const { at, up, frame, show, eyes, compare } = this.store.state;
    return [at, frame, show, eyes, compare === 'error', ...(this.viewpoints.map ? [up] : [])].join();
  }

  /** While one picture is made, any number of changes become one. */
  async refresh(): Promise<void> {
    if (this.busy) return;
    this.busy = true;
    try {
      while (this.drawn !== this.wanted) {
        const { wanted } = this;
        await this.draw(this.store.state);
        this.drawn = wanted;
        element('stage').dataset.drawn = wanted;
      }
      element('failure').hidden = true;
      if (this.playing) this.advanceSoon();
    } catch (error) {
      this.setPlaying(false);
      setText('cause', errorMessage(error));
      element('failure').hidden = false;
    } finally {
      this.busy = false;
    }
  }

  private advanceSoon(): void {
    const wait = Math.max(0, this.nextFrameDue - performance.now());
    this.advancing ??= window.setTimeout(() => {
      this.advancing = undefined;
      const interval = 1000 / this.description.fps;
      this.nextFrameDue = Math.max(this.nextFrameDue, performance.now() - interval / 2) + interval;
      this.store.change({ frame: this.frameAfter(this.store.state.frame) });
    }, wait);
  }

  private async fetch(positions: Viewpoint[], frame: number): Promise<ViewPictures[][][]> {
    const fetchAt = (at: number) =>
      Promise.all(this.inputs.map((input) => Promise.all(positions.map((position) => input.fetch(position, at)))));
    const fetching = fetchAt(frame);
    // A failure shows when its frame is wanted.
    for (const ahead of count(this.playing ? FRAMES_AHEAD : 0))
      fetchAt(this.frameAfter(frame, ahead + 1)).catch(() => {});
    const patience = setTimeout(() => setText('waiting', `Waiting for frame ${frame}…`), PATIENCE_MS);
    return fetching.finally(() => {
      clearTimeout(patience);
      setText('waiting', '');
    });
  }

  private async draw(state: State): Promise<void> {
    const { frame, show, eyes } = state;
    const positions = isPair(state) ? this.viewpoints.eyesAt(state, eyes) : [state];
    const fetched = await this.fetch(positions, frame);
    const component = show === 'depth' ? 'depth' : 'texture';
    this.shown = this.inputs.map((input, i) =>
      positions.map((position, eye) => input.make(position, frame, fetched[i][eye], component)),
    );
    const [first, second] = this.shown;
    if (second && state.compare === 'error') this.painters[0].errors(first, second, show === 'anaglyph');
    else
      for (const [i, pictures] of this.shown.entries())
        this.painters[i][show === 'depth' || show === 'anaglyph' ? show : 'textures'](pictures);
    if (!second) return;
    const psnr = mean(first.map(([plane], eye) => planePsnr(plane, second[eye][0])));
    setText(
      'psnr',
      `${show === 'depth' ? 'Depth' : 'Luma'} PSNR of frame ${frame}${isPair(state) ? ', mean of both eyes' : ''}${this.description.isReduced ? ', as shown with 8 bits' : ''}: ${psnr.toFixed(2)} dB`,
    );
  }
}
