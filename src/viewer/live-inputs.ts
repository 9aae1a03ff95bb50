/** The inputs of a running server. If one of their files changes, they are opened again. */

import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { RunError } from '../errors.js';
import { Lab, type RunSettings } from '../experiment/lab.js';
import { currentState, pathOfInput, requireUnchanged } from '../files/file-ref.js';
import { type Inputs, openInputs } from './inputs.js';
import type { ViewerSettings } from './shown-footage.js';

interface Opened {
  inputs: Inputs;
  hasChanged(): boolean;
  close(): Promise<void>;
}

const stateOf = ({ inputs }: Lab) => inputs.map(pathOfInput).map(currentState).join();

function open(sources: string[], settings: RunSettings & ViewerSettings): Promise<Opened> {
  const closing = new AbortController();
  return new Promise((resolve, reject) => {
    const ended: Promise<void> = Lab.run(settings, async (lab) => {
      const inputs = await openInputs(lab, sources, settings);
      const state = stateOf(lab);
      requireUnchanged(lab.inputs);
      inputs.description.version = randomUUID();
      resolve({ inputs, hasChanged: () => stateOf(lab) !== state, close });
      await once(closing.signal, 'abort');
    }).catch(reject);
    function close() {
      closing.abort();
      return ended;
    }
  });
}

export class LiveInputs {
  private opened?: Opened;
  /** Requests take turns here, so that the inputs are opened again only once. */
  private turn: Promise<unknown> = Promise.resolve();
  private isClosed = false;

  constructor(
    private readonly sources: string[],
    private readonly settings: RunSettings & ViewerSettings,
  ) {}

  private async refreshed(): Promise<Inputs> {
    if (this.isClosed) throw new RunError('the viewer has stopped');
    if (this.opened && !this.opened.hasChanged()) return this.opened.inputs;
    // Until they open, the old ones stay, since a file that was moved away may come back as it was.
    const [old, fresh] = [this.opened, await open(this.sources, this.settings)];
    this.opened = fresh;
    if (old) this.settings.onNotice?.('an input has changed, and is shown as it is now');
    await old?.close();
    return fresh.inputs;
  }

  current(): Promise<Inputs> {
    const inputs = this.turn.then(() => this.refreshed());
    this.turn = inputs.catch(() => {});
    return inputs;
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await this.turn;
    await this.opened?.close();
  }
}
