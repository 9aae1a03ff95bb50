import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

const folder = dirname(createRequire(import.meta.url).resolve('@ffmpeg/core-mt'));

/** The installed ffmpeg.wasm core. These files are only ever read. */
export const CORE_FILES = {
  wasm: join(folder, 'ffmpeg-core.wasm'),
  glue: join(folder, '..', 'esm', 'ffmpeg-core.js'),
  threadScript: join(folder, '..', 'esm', 'ffmpeg-core.worker.js'),
};

/**
 * The core ships with 1 GiB, too little for 4096×4096 pictures. Its JavaScript treats pointers as signed,
 * so just under 2 GiB is the most it can address. Pages cost nothing until they are touched.
 */
export const CORE_MEMORY_PAGES = 32767;

/** A thread of the core reports its crash here, because the thread that started it is blocked waiting for it. */
export const CRASH_CHANNEL = 'mvdlab-core-crash';
