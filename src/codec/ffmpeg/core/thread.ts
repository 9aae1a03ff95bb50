/** Entry point of a thread that the core starts (x265 needs one): gives its browser script what it expects. */

import { pathToFileURL } from 'node:url';
import { BroadcastChannel, parentPort, workerData } from 'node:worker_threads';
import { imitateBrowser } from './browser.js';
import { CORE_FILES, CRASH_CHANNEL } from './files.js';

type Handler = (event: { data: unknown }) => void;
const scope = globalThis as unknown as { onmessage: Handler };
const { busy, thread }: { busy: Int32Array; thread: number } = workerData;

process.on('uncaughtException', (error) => {
  const channel = new BroadcastChannel(CRASH_CHANNEL);
  channel.postMessage({ thread, cause: error.message ?? String(error) });
  channel.close();
});

imitateBrowser();
Object.assign(globalThis, {
  postMessage: (message: { cmd: string }) => {
    // The host has already answered "loaded" for this thread.
    if (message.cmd !== 'loaded') parentPort?.postMessage(message);
  },
});
await import(pathToFileURL(CORE_FILES.threadScript).href);

let started: Promise<void> | undefined;
parentPort?.on('message', async (data: { cmd: string }) => {
  if (data.cmd === 'load') {
    scope.onmessage({ data });
    const hooks = globalThis as unknown as { startWorker: (instance: unknown) => void };
    const start = hooks.startWorker;
    started = new Promise((resolve) => {
      hooks.startWorker = (instance) => {
        start(instance);
        resolve();
      };
    });
    return;
  }
  await started;
  try {
    scope.onmessage({ data });
  } finally {
    if (data.cmd === 'run') {
      Atomics.sub(busy, 0, 1);
      Atomics.notify(busy, 0);
    }
  }
});
