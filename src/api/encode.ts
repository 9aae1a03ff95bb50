import { MV_HEVC } from '../codec/codec.js';
import { InputError } from '../errors.js';
import { checkChoice, type EncodeOptions, encodeShape } from '../experiment/encode.js';
import { Lab } from '../experiment/lab.js';
import { settle } from '../experiment/options.js';
import type { Scale } from '../kernels/scale.js';
import { isMovieName, isVideoName } from '../media/video.js';
import { encodeToFile } from '../output/encode-to-file.js';
import { checkSpatial } from '../output/spatial.js';
import type { Source } from '../sequence/video-files.js';
import type { EncodeResult, UsualRatio } from './results.js';

/** Codes a sequence, or a file for each eye, at given quantizers or at a bitrate, and measures the result. */
export async function encode<Depth extends boolean = true, Ratio extends Scale = UsualRatio>(
  source: Source,
  options: EncodeOptions,
): Promise<EncodeResult<Depth, Ratio>> {
  const given = settle(encodeShape, options);
  const { output } = given;
  const movie = output !== undefined && isMovieName(output);
  const settings = { ...given, movie, codec: movie ? (options.codec ?? MV_HEVC) : given.codec };
  checkChoice(settings);
  if (movie) checkSpatial(output, settings);
  else if (output && isVideoName(output))
    throw new InputError(
      `${output}: encode writes .mvd, .mov and .mp4 files; "mvd extract" takes a bare stream out of a .mvd file`,
    );
  return Lab.run({ ...settings, once: !settings.choose }, async (lab) => {
    const loaded = await lab.sequence(source, { ...settings, forPlayers: movie });
    return (await encodeToFile(lab, source, loaded, settings)) as EncodeResult<Depth, Ratio>;
  });
}
