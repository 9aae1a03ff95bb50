/** Draws what the state says, as fast as frames come, and plays. No frame is dropped, since flicker is what to look for. */

import { errorMessage } from '../../errors.js';
import { planePsnr } from '../../kernels/psnr.js';
import type { Picture } from '../../media/picture.js';
import { count, mean } from '../../numbers.js';
import { type Description, numberOf } from '../description.js';
import { element, setText } from './elements.js';
import { Frames, type ViewPictures } from './frames.js';
import { Painter } from './paint.js';
import { InputPictures } from './pictures.js';
import { isPair, type State, type Store } from './state.js';
import type { Viewpoint, Viewpoints } from './viewpoints.js';

const FRAMES_AHEAD = 3;
/** A shorter wait is not announced, since the message would only blink. */
const PATIENCE_MS = 200;

export class Player {
  playing = false;
  /** For each input, the picture of each eye. It is empty unless the canvases show what the controls say. */
  shown: Picture[][] = [];
  /** Is called whenever `shown` has changed. */
  onShown = () => {};
  private readonly inputs: InputPictures[];
  private readonly painters: Painter[];
  /** What is being drawn, or was drawn last. A request that has been replaced draws nothing when its frames come. */
  private request?: { wanted: string };
  private patience?: number;
  private nextFrameDue = 0;
  /** The step to the next frame that is under way. */
  private advancing?: object;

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
    this.advancing = undefined;
    if (this.shown.length) setText('waiting', '');
    if (playing) void (this.shown.length ? this.advance() : this.refresh());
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

  private setShown(shown: Picture[][]): void {
    this.shown = shown;
    this.onShown();
  }

  /** The old picture and its PSNR must not stand under controls that describe another. */
  private hidePicture(message: string): void {
    element('stage').classList.add('blank');
    setText('psnr', '');
    setText('waiting', message);
  }

  private waitingText(frame: number): string {
    return `Waiting for frame ${numberOf(this.description.inputs[0], frame)}…`;
  }

  async refresh(): Promise<void> {
    const { wanted } = this;
    if (this.request?.wanted === wanted) return;
    const [request, { state }] = [{ wanted }, this.store];
    this.request = request;
    this.setShown([]);
    element('failure').hidden = true;
    // The timer outlasts a replaced request, so that dragging during a wait does not put off the message.
    this.patience ??= window.setTimeout(() => this.hidePicture(this.waitingText(this.store.state.frame)), PATIENCE_MS);
    if (element('stage').classList.contains('blank')) setText('waiting', this.waitingText(state.frame));
    try {
      const fetched = await this.fetch(state, state.frame);
      if (this.request !== request) return;
      this.draw(state, fetched);
      element('stage').dataset.drawn = wanted;
      element('stage').classList.remove('blank');
      setText('waiting', '');
      if (this.playing) void this.advance();
    } catch (error) {
      if (this.request !== request) return;
      this.request = undefined;
      this.setPlaying(false);
      this.hidePicture('');
      setText('cause', errorMessage(error));
      element('failure').hidden = false;
    }
    clearTimeout(this.patience);
    this.patience = undefined;
  }

  /** The controls go on to the next frame only once it has come, so a slow clip stays in view while it plays. */
  private async advance(): Promise<void> {
    if (this.advancing) return;
    const [step, { state }] = [{}, this.store];
    this.advancing = step;
    const next = this.frameAfter(state.frame);
    const isCurrent = () => this.advancing === step && this.store.state.frame === state.frame;
    // A failure shows when its frame is wanted.
    const [coming] = count(FRAMES_AHEAD).map((i) => this.fetch(state, this.frameAfter(next, i)).catch(() => {}));
    await new Promise((resolve) => setTimeout(resolve, Math.max(0, this.nextFrameDue - performance.now())));
    const patience = setTimeout(() => isCurrent() && setText('waiting', this.waitingText(next)), PATIENCE_MS);
    await coming;
    clearTimeout(patience);
    if (this.advancing !== step) return;
    const goesOn = isCurrent();
    this.advancing = undefined;
    const interval = 1000 / this.description.fps;
    this.nextFrameDue = Math.max(this.nextFrameDue, performance.now() - interval / 2) + interval;
    if (goesOn) this.store.change({ frame: next });
    else if (this.shown.length) void this.advance();
  }

  private positionsOf(state: State): Viewpoint[] {
    return isPair(state) ? this.viewpoints.eyesAt(state, state.eyes) : [state];
  }

  /** By input and eye. */
  private async fetch(state: State, frame: number): Promise<ViewPictures[][][]> {
    const positions = this.positionsOf(state);
    return Promise.all(this.inputs.map((input) => Promise.all(positions.map((at) => input.fetch(at, frame)))));
  }

  private draw(state: State, fetched: ViewPictures[][][]): void {
    const { frame, show } = state;
    const { inputs, isReduced } = this.description;
    const component = show === 'depth' ? 'depth' : 'texture';
    const shown = this.inputs.map((input, i) =>
      this.positionsOf(state).map((position, eye) => input.make(position, frame, fetched[i][eye], component)),
    );
    const [first, second] = shown;
    if (second && state.compare === 'error') this.painters[0].errors(first, second, show === 'anaglyph');
    else
      for (const [i, pictures] of shown.entries())
        this.painters[i][show === 'depth' || show === 'anaglyph' ? show : 'textures'](pictures);
    this.setShown(shown);
    if (!second) return;
    const psnr = mean(first.map(([plane], eye) => planePsnr(plane, second[eye][0])));
    const details = `${isPair(state) ? ', mean of both eyes' : ''}${isReduced ? ', as shown with 8 bits' : ''}`;
    const what = `${show === 'depth' ? 'Depth' : 'Luma'} PSNR of frame ${numberOf(inputs[0], frame)}`;
    setText('psnr', `${what}${details}: ${psnr.toFixed(2)} dB`);
  }
}
