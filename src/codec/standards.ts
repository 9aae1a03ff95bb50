/** Our own codecs, as far as they are known without running them. */

import { createHash } from 'node:crypto';
import { readWasm } from '../kernels/wasm-files.js';
import { MV_HEVC, MVC } from './codec.js';
import type { Standard } from './common/standard.js';
import { MV_HEVC_STANDARD } from './mv-hevc/presets.js';
import { MVC_STANDARD } from './mvc/presets.js';

const STANDARDS = new Map<string, Standard>([
  [MV_HEVC, MV_HEVC_STANDARD],
  [MVC, MVC_STANDARD],
]);

export function standardOf(name: string): Standard {
  const standard = STANDARDS.get(name);
  if (!standard) throw new Error(`${name} is none of our own codecs`);
  return standard;
}

const hashes = new Map<string, string>();

/** Identifies one of our own codecs in cache keys. Undefined for any other. */
export function ownCodecHash(name: string): string | undefined {
  const standard = STANDARDS.get(name);
  if (!standard) return undefined;
  const hash =
    hashes.get(name) ??
    createHash('sha256')
      .update(readWasm(standard.module))
      .update(standard.deepModule ? readWasm(standard.deepModule) : '')
      .update(JSON.stringify(standard))
      .digest('hex');
  hashes.set(name, hash);
  return hash;
}
