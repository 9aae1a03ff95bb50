import { threadId, Worker } from 'node:worker_threads';

/**
 * The browser `Worker` that the core asks for, over `worker_threads`. The core makes 32 of them at start and
 * uses at most one, so each reports "loaded" at once and starts a real thread on first use.
 */
export class WorkerStandIn {
  onmessage?: (event: { data: unknown }) => void;
  private load?: object;
  private thread?: Worker;
  private readonly busy = new Int32Array(new SharedArrayBuffer(4));

  postMessage(message: { cmd: string }): void {
    if (message.cmd === 'load') {
      this.load = message;
      queueMicrotask(() => this.onmessage?.({ data: { cmd: 'loaded' } }));
      return;
    }
    if (!this.thread) {
      this.thread = new Worker(new URL('./thread.js', import.meta.url), {
        workerData: { busy: this.busy, thread: threadId },
        execArgv: [],
      });
      this.thread.on('message', (data) => this.onmessage?.({ data }));
      this.thread.unref();
      this.thread.postMessage(this.load);
    }
    if (message.cmd === 'run') Atomics.add(this.busy, 0, 1);
    this.thread.postMessage(message);
  }

  /** Waits until the thread has left the core's memory. False if it has not done so in time. */
  settle(): boolean {
    for (let running = Atomics.load(this.busy, 0); running > 0; running = Atomics.load(this.busy, 0)) {
      if (Atomics.wait(this.busy, 0, running, 5000) === 'timed-out') return false;
    }
    return true;
  }

  terminate(): void {
    void this.thread?.terminate();
  }
}
