/** From opened footage and a range of its frames to a sequence: its cameras, its depth's range, and its sound. */

import { InputError } from '../errors.js';
import { quote } from '../files/text.js';
import { type Colour, usualMatrix } from '../media/colour.js';
import { textureConversions } from '../media/convert.js';
import { sitingOf } from '../media/eyes.js';
import { COMPONENTS, formatOf, type Size, sizeText } from '../media/picture.js';
import { type Presentation, tidyPresentation, turnedPresentation } from '../media/presentation.js';
import type { StoredVideo } from '../media/video.js';
import { distinct } from '../numbers.js';
import { definedOnly } from '../objects.js';
import { findCamera, requireCamera } from './cameras/camera-file.js';
import { assumedRange } from './cameras/rectified.js';
import { buildTrack } from './cameras/track.js';
import type { CameraEntry } from './cameras/types.js';
import { originAt, soundtrackIn, timesIn } from './clock.js';
import { fitDepthRanges, type StatedDepth } from './depth-range.js';
import { clippedLight, sharedTextures } from './file-checks.js';
import type { Inspector } from './inspector.js';
import { type Manifest, type ManifestView, presentationKeys } from './manifest.js';
import type { OpenedFiles } from './opened-files.js';
import { reachOf } from './reach.js';
import { orderAlongRig } from './rig.js';
import { inSampleFormat, knownOf, storedAtBits } from './sample-format.js';
import { framesInUse, type Selection } from './selection.js';
import { type FrameRange, pickedView, type Sequence, type Video, type View } from './sequence.js';
import { inFolder, nominalRange, settingOf } from './view-files.js';

/** What the manifest and the files say of how the pictures are shown. */
function presentationOf(manifest: Manifest, textures: StoredVideo[], turns: number, notices: string[]): Presentation {
  const each = textures.map((video) => {
    const own = { ...video.presentation, chromaSiting: sitingOf(video) };
    return tidyPresentation(turnedPresentation(own, 4 + (own.turns ?? 0) - turns));
  });
  for (const [key, name] of [
    ['pixelAspect', 'shapes of sample'],
    ['chromaSiting', 'chroma sitings'],
    ['projection', 'projections'],
  ] as const) {
    const values = each.flatMap((own) => (own[key] ? JSON.stringify(own[key]) : []));
    if (new Set(values).size > 1 && !manifest[key])
      notices.push(`the views' files state different ${name}; the first one's is taken for all`);
  }
  const stated = Object.fromEntries(Object.keys(presentationKeys).map((key) => [key, manifest[key as 'fov']]));
  return tidyPresentation({
    // A ray-cast scene's chroma is averaged from that of its pixels.
    ...(manifest.scene && { chromaSiting: 'center' }),
    ...Object.assign({}, ...each.toReversed()),
    ...definedOnly(stated),
    turns,
  });
}

const interlacingWarnings = (textures: StoredVideo[]) =>
  [...new Set(textures.flatMap(({ interlaced, files }) => (interlaced ? files[0].path : [])))].map(
    (path) =>
      `${path} is interlaced, and its frames are taken as they are, with their combs; deinterlace it first, as with: ffmpeg -i IN -vf bwdif -c:v ffv1 -c:a copy OUT.mkv`,
  );

/** A scene is made in BT.601, and needs the tag where players would assume another. */
const colourOfScene = (size: Size): Colour => (usualMatrix(size) === 'bt601' ? {} : { matrix: 'bt601' });

/** The views in the manifest's order, and the way to the track of any other camera. */
export function viewsIn(
  { located, listed, cameras: source, opened, size }: OpenedFiles,
  { start, frames }: FrameRange,
) {
  const { manifest, coded } = located;
  const cameras = listed.map(source.of);
  const overridesOf = (view?: ManifestView) => ({
    zNear: settingOf(manifest, view, 'zNear'),
    zFar: settingOf(manifest, view, 'zFar'),
    depthAxis: settingOf(manifest, view, 'depthAxis'),
  });
  const first = listed.findIndex(({ coded }) => coded);
  const mirrored = Number(overridesOf(listed[first]).zNear ?? cameras[first]?.spans[0].camera(size).zNear) < 0;
  const sizeOf = (entry?: CameraEntry, texture?: StoredVideo) =>
    formatOf(texture ?? ((entry?.mayDifferInSize && entry.size) || size), {});
  const differs = (own: Size) => sizeText(own) !== sizeText(size);
  const areMixed = listed.some((view, i) => view.coded && differs(sizeOf(cameras[i], opened[i][0])));
  const track = (entry: CameraEntry, view?: ManifestView, [texture, depth]: (StoredVideo | undefined)[] = []) =>
    buildTrack(entry, {
      size: sizeOf(entry, texture),
      statesSize: areMixed || differs(sizeOf(entry, texture)),
      start,
      frames,
      where: source.where,
      overrides: {
        ...(!manifest.cameras && (depth?.depthKind ?? 'inverse') === 'inverse' && assumedRange(size)),
        ...definedOnly(overridesOf(view)),
      },
      mirrored,
      hasDepth: !!view?.depth,
      isDistance: depth?.depthKind === 'distance' || depth?.depthKind === 'disparity',
    });

  const views = listed.map((view, i): View => {
    const entry = cameras[i];
    const own = entry ? track(entry, view, opened[i]) : [];
    const seen = sizeOf(entry, opened[i][0]);
    const { scene } = manifest;
    const [texture, depth] = COMPONENTS.map((component, k): Video | undefined => {
      if (!view[component]) return undefined;
      if (coded) {
        const own = formatOf(seen, { bits: k ? manifest.depthBits : manifest.bitDepth });
        const masked = k && manifest.keepUnknown ? { masked: true } : {};
        return {
          kind: 'coded',
          file: coded.file,
          view: coded.ids.indexOf(view.eye ?? view.id),
          component,
          ...own,
          ...masked,
        };
      }
      return scene ? { kind: 'scene', scene, camera: own[0].camera, component, ...seen } : opened[i][k];
    });
    return { id: view.id, source: view.source, cameras: own, texture, depth, coded: view.coded };
  });
  return { views, track };
}

/** Leaves out of each view the frames that the others lack. */
export const inStep = (views: View[], { picks }: OpenedFiles): View[] =>
  views.map((view, i) => pickedView(view, picks[i]));

/** Of the pictures, only deep depth and linear light are read yet. */
export async function sequenceOf(
  name: string,
  files: OpenedFiles,
  selection: Selection,
  inspector: Inspector,
): Promise<Sequence> {
  const { listed, cameras: source, opened, size, turns, clock, sound } = files;
  const located = { ...files.located, notices: [...files.located.notices] };
  const { manifest, folder, where } = located;
  const { start } = selection;
  const frames = framesInUse(clock.frames, manifest.scene !== undefined, selection);
  const { forComparing } = selection;
  if (!clock.fps && !forComparing)
    throw new InputError(
      `${where}: ${located.flags ? '--fps' : '"fps"'} is missing, and a bitrate cannot be stated without it`,
    );
  const { views, track } = viewsIn(files, { start, frames });
  const videos = opened.flat().filter((video) => video !== undefined);
  const textures = [true, false].flatMap((coded) =>
    opened.flatMap(([texture], i) => (listed[i].coded === coded && texture) || []),
  );
  const depths = listed.flatMap((view, i): StatedDepth[] => {
    const [texture, video] = opened[i];
    if (video?.asPicture) return [{ view: views[i], video, unit: 1, nominal: nominalRange(manifest, view, video) }];
    if (video?.kind === 'container' && video.files[0].path === texture?.files[0].path && video.track === texture.track)
      throw new InputError(
        `${video.files[0].path}: view ${quote(view.id)} takes one video track as both texture and depth`,
      );
    const unit = settingOf(manifest, view, 'depthUnit');
    if (video && unit !== undefined && (video.depthKind ?? 'inverse') === 'inverse')
      located.notices.push(`${where}: "depthUnit" is ignored unless "depthKind" is "distance" or "disparity"`);
    if (video?.colour?.range === 'limited' && !video.colour.assumed && !settingOf(manifest, view, 'depthRange'))
      located.notices.push(
        `${video.files[0].path} is tagged as limited range, but depth is read as it is stored; if 16 is far and 235 near, add "depthRange": "limited" to the manifest, and if not, "full"`,
      );
    return video ? [{ view: views[i], video, unit: unit ?? 1, nominal: nominalRange(manifest, view, video) }] : [];
  });
  const survey = (video: StoredVideo) =>
    files.picks.some(Boolean) ? inspector.survey(video, 0, video.frames) : inspector.survey(video, start, frames);
  const {
    bitDepth = manifest.bitDepth ?? 8,
    depthBits = manifest.depthBits ?? 8,
    keepUnknown = manifest.keepUnknown,
  } = selection;
  const fitted = await fitDepthRanges(depths, views, survey, { depthBits, keepUnknown });
  const units = distinct(depths.map(({ video, unit }) => (video.depthKind === 'distance' ? unit : 0)));
  const isMasked = views.some(({ depth }) => depth && knownOf(depth));
  if (selection.keepUnknown && !isMasked)
    located.notices.push(
      `${where} has no depth with a value for unknown, so --keep-unknown does nothing; a manifest may set "zeroIsUnknown"`,
    );
  if (selection.depthBits && !selection.depth && !views.some(({ depth }) => depth))
    located.notices.push(`no depth of ${where} is used, so --depth-bits does nothing`);
  const reductions = located.coded
    ? [
        bitDepth < (manifest.bitDepth ?? 8) ? `texture reduced from ${manifest.bitDepth} to ${bitDepth} bits` : [],
        depthBits < (manifest.depthBits ?? 8) ? `depth reduced from ${manifest.depthBits} to ${depthBits} bits` : [],
      ].flat()
    : textures.flatMap((video) => textureConversions(storedAtBits(video, bitDepth)));
  const clipped = forComparing ? [] : await clippedLight(textures, survey);
  const times = timesIn(clock, clock.fps ?? 1, { start, frames });
  if (located.unnamed && !forComparing && !textures[0].hiddenLayers)
    located.notices.push(`${where} has one view; if its pictures hold two eyes, give --packing`);
  const cutFrom = listed
    .map(source.of)
    .find((entry, i) => entry?.mayBeCut && entry.size && sizeText(entry.size) !== sizeText(opened[i][0] ?? size))?.size;
  if (cutFrom)
    located.notices.push(
      `${source.where} is for ${sizeText(cutFrom)}, so the pictures are taken as cut at the right and the bottom`,
    );
  const reach = forComparing ? undefined : reachOf(views, size, selection.reach, located.notices);
  // Files of views that are left out are inputs too, and as little to be overwritten.
  const named = manifest.views.flatMap(({ texture, depth }) =>
    [texture ?? [], depth ?? []].flat().map((path) => inFolder(folder, path)),
  );
  const sequence: Sequence = {
    name,
    bits: { texture: bitDepth, depth: depthBits },
    hasOwnBits: located.hasOwnBits,
    depthUnit: located.coded ? manifest.depthUnit : (units.length === 1 && units[0]) || undefined,
    ...size,
    ...times,
    origin: originAt(clock, start, times.fps),
    start,
    frames,
    views: orderAlongRig(inStep(views, files)),
    colour: textures[0]?.toColour ?? located.coded?.colour ?? colourOfScene(size),
    presentation: presentationOf(manifest, textures, turns, located.notices),
    extras: [
      ...new Map(textures.flatMap(({ files, extras }) => (extras?.length ? [[files[0].path, extras] as const] : []))),
    ],
    positionUnit: manifest.positionUnit && { m: 1000, cm: 10, mm: 1 }[manifest.positionUnit],
    soundtrack: sound && soundtrackIn(clock, sound.video, sound.stamps, { start, frames }),
    notices: [...new Set([...located.notices, ...videos.flatMap(({ remarks }) => remarks ?? [])])],
    warnings: [...fitted.warnings, ...sharedTextures(views), ...clipped, ...interlacingWarnings(textures)],
    reach,
    isReachStated: selection.reach !== undefined && reach !== undefined,
    withoutDepth:
      selection.views || selection.depth || selection.forPlayers || manifest.scene || located.hasOwnBits
        ? []
        : views.filter((view) => view.texture && !view.coded).map(({ id }) => id),
    conversions: [...new Set([...reductions, ...fitted.conversions])],
    inputs: [where, source.files, named, located.coded?.file ?? [], videos.flatMap((video) => video.files)].flat(),
    spareCamera(id) {
      const entry = findCamera(source.entries, id);
      return entry && track(requireCamera([entry], entry.name, source.where));
    },
  };
  return inSampleFormat(sequence, { keepUnknown });
}
