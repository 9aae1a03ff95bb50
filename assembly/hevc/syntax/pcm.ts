// pcm_flag and pcm_sample (clause 7.3.8.7), which are only ever read.
import { decodeTerminate, restartDecoder, takeBytes } from "../../common/cabac/arithmetic-decoder";
import { layout, sampleAt, subsampling } from "../../common/picture";
import { extraBits, setSample } from "../../sample";
import { CodingUnit, INTRA_DC } from "../reconstruction/coding-unit";
import { slice } from "../reconstruction/slice";
import { tools } from "../reconstruction/tools";

/** Straight into the picture. Gives the address after the samples, which always fill whole bytes. */
function readSamples(from: usize, to: usize, size: i32, bits: i32): usize {
  for (let y = 0, used = 0; y < size; y++, to += layout.stride) {
    for (let x = 0; x < size; x++, used += bits) {
      const window = bswap(load<u32>(from + (used >> 3))) << (used & 7);
      setSample(to + x, (window >>> (32 - bits)) << (8 + extraBits() - bits));
    }
  }
  return from + ((size * size * bits) >> 3);
}

/** Whether an intra unit of one part is PCM. If so, its samples are read. */
export function readPcm(cu: CodingUnit): bool {
  if (cu.log2Size > tools.log2MaxPcm || cu.log2Size < tools.log2MinPcm || !decodeTerminate()) return false;
  const size = 1 << cu.log2Size;
  let from = takeBytes((size * size * (2 * tools.pcmLumaBits + (tools.monochrome ? 0 : tools.pcmChromaBits))) >> 4);
  for (let plane = 0; from && plane < layout.planes; plane++) {
    const shift = subsampling(plane), to = sampleAt(slice.work, plane, cu.x >> shift, cu.y >> shift);
    from = readSamples(from, to, size >> shift, plane ? tools.pcmChromaBits : tools.pcmLumaBits);
  }
  restartDecoder();
  cu.setLumaMode(0, INTRA_DC);
  return true;
}
