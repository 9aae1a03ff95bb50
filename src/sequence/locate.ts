import { existsSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { InputError, onFile } from '../errors.js';
import { parseJson } from '../files/json.js';
import { quote, readText } from '../files/text.js';
import { checkManifest, type Manifest } from './manifest.js';
import { middleburyManifest } from './middlebury.js';

export const BUILT_IN_SCENES = ['demo', 'demo-arc'];

export interface LocatedManifest {
  manifest: Manifest;
  /** What its paths are relative to. */
  folder: string;
  /** The manifest's file, or the folder that stands for one. */
  where: string;
  notices: string[];
}

function readManifest(path: string): LocatedManifest {
  if (/\.(mvd|yuv|y4m|mkv|mp4|png)$/i.test(path)) {
    const fix = /mvd$/i.test(path)
      ? 'run "mvd decode" on it first'
      : 'list the views in a manifest (see docs/sequences.md)';
    throw new InputError(`${path}: this is not a sequence; ${fix}`);
  }
  const notices: string[] = [];
  const text = readText(path, () =>
    notices.push(`${path} is not UTF-8, and is read as Windows-1252; if names look wrong, save it as UTF-8`),
  );
  const manifest = checkManifest(parseJson(text, path), path);
  for (const key of manifest.ignored.slice(0, 10))
    notices.push(`${path}: the key ${quote(key)} is not known, and is ignored`);
  return { manifest, folder: dirname(path), where: path, notices };
}

/** `name` is a built-in scene, a manifest, a folder with a `sequence.json`, or a Middlebury folder. */
export async function locateManifest(name: string, disparityScale?: number): Promise<LocatedManifest> {
  if (BUILT_IN_SCENES.includes(name))
    return readManifest(fileURLToPath(new URL(`../../sequences/${name}.json`, import.meta.url)));
  if (!existsSync(name)) {
    throw new InputError(
      `${name}: no such file or folder; give a manifest, a sequence's folder, or one of ${BUILT_IN_SCENES.join(', ')}`,
    );
  }
  if (!onFile(name, () => statSync(name)).isDirectory()) return readManifest(name);
  if (existsSync(join(name, 'sequence.json'))) return readManifest(join(name, 'sequence.json'));
  const manifest = await middleburyManifest(name, disparityScale);
  if (!manifest)
    throw new InputError(
      `${name}: the folder has no sequence.json, and no Middlebury images (view1.png, disp1.png, …)`,
    );
  return { manifest: checkManifest(manifest, name), folder: name, where: name, notices: [] };
}
