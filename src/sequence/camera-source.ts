/** Where a manifest's cameras come from, and which is whose. */

import { readText } from '../files/text.js';
import { parseCameras, requireCamera } from './cameras/camera-file.js';
import { colmapFiles, readColmap } from './cameras/colmap.js';
import { parseInline } from './cameras/inline.js';
import { assumedCameras } from './cameras/rectified.js';
import type { CameraEntry } from './cameras/types.js';
import type { LocatedManifest } from './located-manifest.js';
import type { ManifestView } from './manifest.js';
import { leftFirst } from './rig.js';
import { inFolder } from './view-files.js';

export interface CameraSource {
  entries: CameraEntry[];
  /** The file that messages name. */
  where: string;
  files: string[];
  /** Undefined if the sequence has no cameras. */
  of(view: ManifestView): CameraEntry | undefined;
}

/** Views with disparity need no cameras of their own: they are taken to be rectified, from left to right. */
export function openCameras({ manifest, folder, where, cameras }: LocatedManifest, withDepth: boolean): CameraSource {
  const file = typeof manifest.cameras === 'string' ? inFolder(folder, manifest.cameras) : undefined;
  const model = file ? colmapFiles(file) : undefined;
  function read(): CameraEntry[] {
    if (model) return readColmap(model);
    if (file) return parseCameras(readText(file), file, manifest.cameraFormat);
    if (manifest.cameras) return parseInline(manifest.cameras, where);
    return withDepth ? assumedCameras(leftFirst(manifest.views).map(({ id }) => id)) : [];
  }
  const entries = cameras ?? read();
  // COLMAP knows a camera by its image, which is as a rule the view's texture.
  const nameOf = ({ camera, id, texture }: ManifestView) =>
    camera ?? (model && entries.find((entry) => `/${texture}`.endsWith(`/${entry.name}`))?.name) ?? id;
  return {
    entries,
    where: file ?? where,
    files: model ?? (file ? [file] : []),
    of: (view) => (manifest.cameras || withDepth ? requireCamera(entries, nameOf(view), file ?? where) : undefined),
  };
}
