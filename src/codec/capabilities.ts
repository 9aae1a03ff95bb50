/** What each codec can do. Code outside `codec` asks this table, and never a codec's name. */
import { type BuiltInCodec, isBuiltIn, MV_HEVC, MVC, X26X_PRESETS } from './codec.js';

/** How several views of a codec become one conforming stream. */
export interface Layering {
  standard: string;
  profile: string;
  mostViews: number;
  /** The most views that one may depend on, directly or through others. */
  mostAncestors: number;
}

export interface Capabilities {
  /** Absent if a preset may be any word. */
  presets?: string[];
  usualPreset?: string;
  /** How many other views one view can be predicted from. */
  references: number;
  /** Inter-view prediction is part of the codec, so it is the default, and may be confined to keyframes. */
  multiview: boolean;
  /** Coded pictures are whole blocks, and a view is predicted from all of another view's, cropped or not. */
  uncroppedReferences: boolean;
  /** The last pictures of an intra period are predicted from the next period's keyframe. */
  openGroups: boolean;
  /** It is steered by our look-ahead, and so takes the encoder options. */
  lookAhead: boolean;
  /** It takes a QP for each frame. */
  frameQps: boolean;
  /** It takes a budget, and corrects its QP after every picture. */
  pacing: boolean;
  /** It runs in the thread that calls it, so that thread's CPU time is the codec's. */
  inThread: boolean;
  /** The greatest bit depth that it codes. An external codec's description says whether it takes more than 8. */
  mostBits: number;
  /** Quantizers at which it does worse than at their neighbours. */
  weakQuantizers: readonly number[];
  /** What the names of its shipped QD models begin with. */
  qdModels?: 'x264' | 'x265' | typeof MV_HEVC | typeof MVC;
  layering?: Layering;
  /** The format version of .mvd files that brought it. In older files, its name is that of a user's own codec. */
  firstVersion: number;
}

const EXTERNAL: Capabilities = {
  ...{ references: 0, multiview: false, uncroppedReferences: false, openGroups: false, lookAhead: false },
  ...{ frameQps: false, pacing: false, inThread: false, weakQuantizers: [], firstVersion: 1, mostBits: 12 },
};
const X26X: Capabilities = { ...EXTERNAL, presets: X26X_PRESETS, references: 1, frameQps: true };
const OWN: Capabilities = {
  ...{ ...EXTERNAL, usualPreset: 'medium', references: 2, multiview: true, uncroppedReferences: true },
  ...{ openGroups: true, lookAhead: true, frameQps: true, pacing: true, inThread: true },
};

export const CAPABILITIES: Record<BuiltInCodec, Capabilities> = {
  avc: {
    ...{ ...X26X, usualPreset: 'medium', inThread: true, qdModels: 'x264', mostBits: 8 },
    // x264's step sizes, Lagrange multipliers and chroma QPs are rounded apart from each other. At these QPs they suit
    // luma worst: on every sequence tried, it needs about 1 % more rate there than the curve through their neighbours.
    weakQuantizers: [16, 19, 22, 25, 33, 35, 37, 40, 42, 44, 46, 47],
  },
  hevc: { ...X26X, usualPreset: 'fast', qdModels: 'x265' },
  [MV_HEVC]: {
    ...{ ...OWN, presets: ['veryfast', 'fast', 'medium', 'slow'], qdModels: MV_HEVC, firstVersion: 2 },
    layering: { standard: 'MV-HEVC', profile: 'Multiview Main', mostViews: 63, mostAncestors: 4 },
  },
  [MVC]: {
    ...{ ...OWN, presets: ['fast', 'medium', 'slow'], qdModels: MVC, firstVersion: 4, mostBits: 8 },
    layering: { standard: 'MVC', profile: 'Multiview High', mostViews: 1024, mostAncestors: 1023 },
  },
};

export const capabilitiesOf = (codec: string): Capabilities => (isBuiltIn(codec) ? CAPABILITIES[codec] : EXTERNAL);

/** For a message: the built-in codecs that pass a test, as in "--codec mv-hevc or mvc". */
export function codecsThat(can: (capabilities: Capabilities) => unknown): string {
  const names = Object.entries(CAPABILITIES).flatMap(([name, own]) => (can(own) ? name : []));
  return `--codec ${new Intl.ListFormat('en-GB', { type: 'disjunction' }).format(names)}`;
}

/** A user's codec that has the name of a later built-in one goes by this name. */
export const externalName = (name: string): string =>
  capabilitiesOf(name).firstVersion > 1 ? `${name}.external` : name;
