/** The command lines of x264 and x265. Stored .mvd files with inter-view prediction depend on every option here. */
import type { BuiltInCodec, EncodeJob } from './codec.js';

/** Both encoders code an I picture this much finer than P pictures. */
const INTRA_OFFSET = 3;
/** 6 · log2(8): the inter-view reference is coded 18 steps finer, so it adds a 64th to the error. */
const REFERENCE_RATIO = 8;

/** With a fixed pattern of B pictures, a view's own first frame is a P picture only if a whole group precedes it. */
export const leadingFrames = (job: Pick<EncodeJob, 'gop' | 'reference'>): number => (job.reference ? job.gop : 0);

/** At constant QP, a zone's `q` stands in for the base QP, and the offsets of I and B pictures still apply. */
function zones(codec: BuiltInCodec, job: EncodeJob): string[] {
  const raised = new Set(job.raised);
  const lead = leadingFrames(job);
  const list: string[] = [];
  for (let frame = 0; frame < job.frames; frame++) {
    const anchor = frame === 0 && job.reference !== undefined;
    if (!anchor && !raised.has(frame)) continue;
    // The anchor does the work of an I picture, so it gets an I picture's QP, and a search as wide as a disparity.
    const qp = Math.max(0, job.qp + Number(raised.has(frame)) - (anchor ? INTRA_OFFSET : 0));
    list.push(`${lead + frame},${lead + frame},q=${qp}${anchor && codec === 'avc' ? ',me=umh,merange=96' : ''}`);
  }
  return list.length ? [`zones=${list.join('/')}`] : [];
}

/** `recon` names a file for x264's reconstruction, which saves a decode. */
export function encoderArguments(codec: BuiltInCodec, job: EncodeJob, recon?: string): string[] {
  const shared = [`qp=${job.qp}`, `bframes=${job.gop - 1}`, 'b-adapt=0', 'scenecut=0', ...zones(codec, job)];
  if (job.reference) shared.push(`ipratio=${REFERENCE_RATIO}`);
  const x264 = [...shared, 'b-pyramid=normal', 'keyint=infinite', ...(recon ? [`dump-yuv=${recon}`] : [])];
  const x265 = [
    ...shared,
    ...['b-pyramid=1', 'keyint=-1', 'open-gop=0', `rc-lookahead=${job.gop}`, 'info=0', 'log-level=error'],
    // The fewest threads that x265 can do with: the pool runs encodes side by side instead.
    ...['pools=none', 'frame-threads=1', 'wpp=0', 'lookahead-slices=0'],
  ];
  return [
    ...['-threads', '1', '-preset', job.preset, '-tune', 'psnr'],
    // Depth is flagged as full range, so that no decoder rescales it on the way to grey.
    ...(job.component === 'depth' ? ['-color_range', 'pc'] : []),
    ...(codec === 'avc' ? ['-c:v', 'libx264', '-x264-params', x264.join(':')] : ['-c:v', 'libx265', '-x265-params', x265.join(':')]),
  ];
}
