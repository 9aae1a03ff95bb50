import { existsSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { InputError, onFile } from '../errors.js';
import { parseJson } from '../files/json.js';
import { quote, readText } from '../files/text.js';
import { isNumbered } from '../media/images.js';
import { isMvdFile } from '../media/mvd-magic.js';
import type { Inspector } from './inspector.js';
import type { LocatedManifest } from './located-manifest.js';
import { checkManifest } from './manifest.js';
import { middleburyManifest } from './middlebury.js';
import { isMivSequence, mivFileIn, mivSequence } from './miv-sequence.js';
import { isNerfstudio, nerfstudioSequence } from './nerfstudio.js';
import type { Selection } from './selection.js';
import { isVideoFile, namesPictures, type Source, videoFilesManifest } from './video-files.js';

export const BUILT_IN_SCENES = ['demo', 'demo-arc', 'demo-dome', 'demo-360'];

/** A folder of the user's that has the same name, and a manifest, comes first. */
export const isBuiltInScene = (name: string): boolean =>
  BUILT_IN_SCENES.includes(name) && !existsSync(join(name, 'sequence.json'));

function readManifest(path: string, views?: string[]): LocatedManifest {
  const notices: string[] = [];
  const text = readText(path, () =>
    notices.push(`${path} is not UTF-8, and is read as Windows-1252; if names look wrong, save it as UTF-8`),
  );
  const json = parseJson(text, path);
  if (isMivSequence(json)) {
    const { manifest, cameras } = mivSequence(json, path);
    return {
      manifest: checkManifest(manifest, path),
      folder: dirname(path),
      where: path,
      notices,
      cameras,
      hasOwnBits: true,
    };
  }
  const capture = isNerfstudio(json) ? nerfstudioSequence(json, path, views) : undefined;
  const manifest = checkManifest(capture?.manifest ?? json, path);
  notices.push(...(capture?.notices ?? []));
  for (const key of manifest.ignored.slice(0, 10))
    notices.push(`${path}: the key ${quote(key)} is not known, and is ignored`);
  return { manifest, folder: dirname(path), where: path, notices, cameras: capture?.cameras };
}

/** A `described` input has a manifest, or something that stands for one. */
export async function kindOfSource(name: Source): Promise<'coded' | 'video' | 'described'> {
  if (typeof name !== 'string') return 'video';
  if (isBuiltInScene(name)) return 'described';
  const found = onFile(name, () => statSync(name, { throwIfNoEntry: false }));
  if (found && !found.isFile()) return 'described';
  if (/\.mvd$/i.test(name) || (found && (await isMvdFile(name)))) return 'coded';
  return (found ? await isVideoFile(name) : isNumbered(name) || namesPictures(name)) ? 'video' : 'described';
}

async function findManifest(source: Source, options: Selection, inspector: Inspector): Promise<LocatedManifest> {
  const { disparityScale, views } = options;
  const kind = await kindOfSource(source);
  if (kind === 'video') return videoFilesManifest(source, options, inspector.probe);
  const name = source as string;
  if (options.manifest)
    return { manifest: checkManifest(options.manifest, name), folder: name, where: name, notices: [] };
  if (kind === 'coded') return inspector.openCoded(name, options);
  const given = (['packing', 'size', 'fps'] as const).find((option) => options[option] !== undefined);
  if (given) throw new InputError(`--${given} is for a video file, and ${name} is none; a manifest has a key for it`);
  if (isBuiltInScene(name))
    return readManifest(fileURLToPath(new URL(`../../sequences/${name}.json`, import.meta.url)));
  if (!existsSync(name)) {
    throw new InputError(
      `${name}: no such file or folder; give a video file, a manifest, a sequence's folder, or one of ${BUILT_IN_SCENES.join(', ')}`,
    );
  }
  if (!onFile(name, () => statSync(name)).isDirectory()) return readManifest(name, views);
  const inside =
    ['sequence.json', 'transforms.json'].map((file) => join(name, file)).find((file) => existsSync(file)) ??
    mivFileIn(name);
  if (inside) return readManifest(inside, views);
  const manifest = await middleburyManifest(name, disparityScale);
  if (!manifest)
    throw new InputError(
      `${name}: the folder has no sequence.json or transforms.json, and no Middlebury images (view1.png, disp1.png, …)`,
    );
  return { manifest: checkManifest(manifest, name), folder: name, where: name, notices: [], isMiddlebury: true };
}

/** Gives every input a manifest: a scene, a `transforms.json`, a Middlebury folder, video files and a .mvd file too. */
export async function locateManifest(...args: Parameters<typeof findManifest>): Promise<LocatedManifest> {
  const [source, { disparityScale }] = args;
  const located = await findManifest(...args);
  if (disparityScale !== undefined && !located.isMiddlebury && (await kindOfSource(source)) !== 'coded')
    located.notices.push(`--disparity-scale is for a Middlebury folder, and does not apply to ${located.where}`);
  const { packing, views } = located.manifest;
  for (const view of views) if ((view.packing ?? packing) === 'rgbd') view.depth ??= view.texture;
  return located;
}
