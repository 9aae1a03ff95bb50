/** The command lines of x264 and x265. Stored .mvd files with inter-view prediction depend on every option here. */
import { type BuiltInCodec, PRESETS, type StreamFormat } from './codec.js';

/** One call of an encoder: `lead` pictures that are only there to be predicted from, then `frames` of its own. */
export interface Run extends StreamFormat {
  qp: number;
  raised?: number[];
  lead: number;
}

/** Both encoders code an I picture this much finer than P pictures. */
const INTRA_OFFSET = 3;
/** Leading pictures are coded this much finer, so they add a 64th to the error. */
const LEAD_OFFSET = 18;

/** A view's first frame, predicted from one picture of another view. */
const isAnchor = (run: Run) => run.lead === 1;

/** At constant QP, a zone's `q` stands in for the base QP, and the offsets of I and B pictures still apply. */
function zones(run: Run): string[] {
  const { qp, lead, raised = [] } = run;
  const zone = (first: number, last: number, q: number) => `${first},${last},q=${Math.max(0, q)}`;
  // An anchor does the work of an I picture, so it gets an I picture's QP.
  const own = isAnchor(run) ? [zone(1, 1, qp + raised.length - INTRA_OFFSET)] : raised.map((frame) => zone(lead + frame, lead + frame, qp + 1));
  const list = lead > 1 ? [zone(1, lead - 1, qp - LEAD_OFFSET), ...own] : own;
  return list.length ? [`zones=${list.join('/')}`] : [];
}

function leadOptions(run: Run): string[] {
  if (!run.lead) return [];
  const intra = 'ipratio=8'; // 6 · log2(8) is LEAD_OFFSET
  // An anchor's search must be as wide as a disparity; a group must reach back past its own view's last key frame.
  if (isAnchor(run)) return [intra, 'me=umh', 'merange=96'];
  return PRESETS.indexOf(run.preset) < PRESETS.indexOf('medium') ? [intra, 'ref=3'] : [intra];
}

/** `recon` names a file for x264's reconstruction, which saves a decode. */
export function encoderArguments(codec: BuiltInCodec, run: Run, recon?: string): string[] {
  const shared = [`qp=${run.qp}`, `bframes=${run.gop - 1}`, 'b-adapt=0', 'scenecut=0', ...leadOptions(run), ...zones(run)];
  const x264 = [...shared, 'b-pyramid=normal', 'keyint=infinite', ...(recon ? [`dump-yuv=${recon}`] : [])];
  const x265 = [
    ...shared,
    ...['b-pyramid=1', 'keyint=-1', 'open-gop=0', `rc-lookahead=${run.gop}`, 'info=0', 'log-level=error'],
    // The fewest threads that x265 can do with: the pool runs encodes side by side instead.
    ...['pools=none', 'frame-threads=1', 'wpp=0', 'lookahead-slices=0'],
  ];
  return [
    ...['-threads', '1', '-preset', run.preset, '-tune', 'psnr'],
    // Depth is flagged as full range, so that no decoder rescales it on the way to grey.
    ...(run.component === 'depth' ? ['-color_range', 'pc'] : []),
    ...(codec === 'avc' ? ['-c:v', 'libx264', '-x264-params', x264.join(':')] : ['-c:v', 'libx265', '-x265-params', x265.join(':')]),
  ];
}
