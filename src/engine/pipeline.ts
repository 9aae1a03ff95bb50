/** Lets a view be coded while its first reference still is, on a thread that would otherwise stand idle. */
import { capabilitiesOf } from '../codec/capabilities.js';
import { endFeed, type Feed, newFeed } from './cache/feed.js';
import { keyOf } from './tasks/address.js';
import type { Feeds } from './tasks/outcome.js';
import { decoded } from './tasks/structure.js';
import type { DecodeTask, Task } from './tasks/task.js';

/** Three planes, of a picture and of its uncropped form. */
const MOST_PARTS_A_FRAME = 6;
/** Time for the tasks that an ended one has made ready to arrive. They come first, since they never wait. */
const SETTLING_MS = 2;

/** Our own codecs take a reference's pictures in the order in which they give them. */
const isInStep = (task: Task) =>
  task.kind === 'encode' && capabilitiesOf(task.codec.name).multiview && !task.format.keyOnly;

/** The input that a task can read while it is being made. */
export const leaderOf = (task: Task): DecodeTask | undefined =>
  task.kind === 'encode' && isInStep(task) ? task.prediction?.references[0] : undefined;

export class Pipeline {
  private readonly feeds = new Map<string, Feed>();
  private readonly waiting = new Map<() => void, string>();

  constructor(
    private readonly scratch: string,
    private readonly hasIdleThread: () => boolean,
  ) {}

  /** Settles once a follower of `leader` should start, and at the latest as `made` does. */
  async mayFollow(leader: DecodeTask, made: Promise<unknown>): Promise<void> {
    let wake = () => {};
    const woken = new Promise<void>((resolve) => {
      wake = resolve;
    });
    this.waiting.set(wake, keyOf(leader));
    this.wakeSoon();
    await Promise.race([woken, made]).finally(() => this.waiting.delete(wake));
  }

  private wakeSoon(): void {
    if (!this.waiting.size) return;
    setTimeout(() => {
      const [wake] = [...this.waiting].find(([, key]) => this.feeds.has(key)) ?? [];
      if (this.hasIdleThread()) wake?.();
    }, SETTLING_MS);
  }

  /** For a task that is handed to the threads now. */
  begin(task: Task): Feeds {
    this.wakeSoon();
    if (task.kind !== 'encode' || !isInStep(task)) return {};
    if (task.prediction) return { follows: this.feeds.get(keyOf(task.prediction.references[0])) };
    const leads = newFeed(keyOf(decoded(task)), this.scratch, MOST_PARTS_A_FRAME * task.format.frames);
    this.feeds.set(leads.key, leads);
    return { leads };
  }

  end({ leads }: Feeds): void {
    this.wakeSoon();
    if (!leads) return;
    endFeed(leads);
    this.feeds.delete(leads.key);
  }
}
