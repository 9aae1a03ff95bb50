/** A video file's sound as a movie of its own, for what cannot be copied straight from the file. */
import type { FileRef } from '../../files/file-ref.js';
import { withReader } from '../../files/reader.js';
import { count } from '../../numbers.js';
import { INPUT_OPTIONS, inputLines, startIn } from './container.js';
import type { Ffmpeg } from './core/ffmpeg.js';
import type { VirtualFile } from './core/virtual-file.js';

export interface RemuxJob {
  file: FileRef;
  format: 'mov' | 'mp4';
  /** Only this part, in seconds on the file's clock, is taken, and is played `speed` times as fast. */
  stretch?: { from: number; to: number; speed: number };
}

export interface Remuxed {
  /** The time on the file's clock at which the movie begins. */
  zero: number;
  /** Each track's codec, and what has become of it. */
  tracks: { codec: string; fate: 'copied' | 'PCM' | 'AAC' | 'left out' }[];
}

const SOUND_STREAM = /^\[info\] {3}Stream #0:\d+[^:]*: Audio: (\w+)(?: \((\w+) \/)?/;
/** What players take in each format. ffmpeg would write some other codecs too, under a tag that nothing decodes. */
const HELD = {
  mov: /^(aac|e?ac3|mp[23]|alac|dts|amr_[nw]b|pcm_([sf](16|24|32)[lb]e|[su]8|alaw|mulaw))$/,
  mp4: /^(aac|e?ac3|mp[23]|alac|dts|truehd|opus|flac)$/,
};
/** Ample for stereo, and for more channels. */
const AAC_RATES = ['256k', '640k'];
/** The least that one tempo filter takes, and the most at which it skips no samples. */
const TEMPO = { least: 0.5, most: 2 };

function stretchFilter({ from, to, speed }: NonNullable<RemuxJob['stretch']>, start: number): string {
  const steps = Math.ceil(Math.abs(Math.log(speed) / Math.log(speed < 1 ? TEMPO.least : TEMPO.most)));
  const part = `atrim=${Math.max(0, from - start).toFixed(6)}:${(to - start).toFixed(6)}`;
  // Silence fills the time ahead of the sound and its gaps, since the tempo filter counts only samples.
  const filled = 'aresample=async=1:min_hard_comp=0.01:first_pts=0';
  return [filled, part, 'asetpts=PTS-STARTPTS', ...count(steps).map(() => `atempo=${speed ** (1 / steps)}`)].join();
}

function codecArguments(line: string, fate: string): string[] {
  if (fate === 'copied') return ['copy'];
  if (fate === 'PCM') return [/\bs32/.test(line) ? 'pcm_s24le' : 'pcm_s16le'];
  return ['aac', AAC_RATES[Number(!/\b(mono|stereo|[12] channels)\b/.test(line))]];
}

/** Undefined if the sound can be neither copied nor decoded. */
export function remuxSound(
  ffmpeg: Ffmpeg,
  { file, format, stretch }: RemuxJob,
  open: () => VirtualFile,
): Promise<Remuxed | undefined> {
  return withReader(file.path, async (reader) => {
    const input = { size: file.bytes, read: (into: Uint8Array, at: number) => void reader.fill(into, at) };
    const opening = ['-v', 'level+info', '-nostats', ...INPUT_OPTIONS, '-i', 'in'];
    const described = inputLines((await ffmpeg.exec(opening, { in: input })).log);
    const [start, lines] = [startIn(described), described.filter((line) => SOUND_STREAM.test(line))];
    for (const mayCopy of stretch ? [false] : [true, false]) {
      const tracks = lines.map((line): Remuxed['tracks'][number] => {
        const [, codec, tag = 'unknown'] = SOUND_STREAM.exec(line) as string[];
        if (codec === 'none' || /\b0 channels/.test(line))
          return { codec: codec === 'none' ? tag : codec, fate: 'left out' };
        if (mayCopy && HELD[format].test(codec)) return { codec, fate: 'copied' };
        return { codec, fate: mayCopy && format === 'mov' && codec.startsWith('pcm_') ? 'PCM' : 'AAC' };
      });
      const kept = [...tracks.keys()].filter((i) => tracks[i].fate !== 'left out');
      if (!kept.length) return { zero: start, tracks };
      const streams = kept.flatMap((track, i) => {
        const [codec, rate] = codecArguments(lines[track], tracks[track].fate);
        return ['-map', `0:a:${track}`, `-c:a:${i}`, codec, ...(rate ? [`-b:a:${i}`, rate] : [])];
      });
      const filter = stretch ? ['-af', stretchFilter(stretch, start)] : [];
      const output = [
        '-threads',
        '1',
        '-fflags',
        '+bitexact',
        '-strict',
        '-2',
        '-map_chapters',
        '-1',
        '-f',
        format,
        'out',
      ];
      const { status } = await ffmpeg.exec([...opening, ...streams, ...filter, ...output], { in: input, out: open() });
      if (status === 0) return { zero: stretch?.from ?? start, tracks };
    }
    return undefined;
  });
}
