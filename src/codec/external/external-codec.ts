import { spawn } from 'node:child_process';
import { appendFileSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { InputError, onFile, RunError } from '../../errors.js';
import { withReader } from '../../files/reader.js';
import {
  asBytes,
  bitsOf,
  type Component,
  pictureBytes,
  planeSizes,
  reframePicture,
  splitPlanes,
  withChroma,
} from '../../media/picture.js';
import { formatName } from '../../media/pixel-format.js';
import type { FrameHandler } from '../../media/video.js';
import {
  type Codec,
  type DecodeJob,
  type EncodeJob,
  type PictureReader,
  paddedSize,
  type StreamFormat,
} from '../codec.js';
import type { ExternalCodecConfig } from './description.js';
import { PLACEHOLDER, type PLACEHOLDERS, WORD } from './placeholders.js';

/** What a running program needs of the thread that started it. */
export interface ProgramHost {
  scratchFolder: string;
  /** A sign of life; `pid` is the program to end if the task is stopped, or 0 for none. */
  watch(pid: number): void;
}

/** A program that is run from a list of arguments, never through a shell. */
export class ExternalCodec implements Codec {
  constructor(
    private readonly config: ExternalCodecConfig,
    private readonly host: ProgramHost,
  ) {}

  private layout(format: StreamFormat) {
    const size = paddedSize(format, this.config.sizeMultiple, this.config.minimumSize);
    const stored: Component = format.component === 'depth' && this.config.depthFormat === 'gray' ? 'depth' : 'texture';
    return { size, stored, frameBytes: pictureBytes(size, stored) };
  }

  private async inScratch<T>(work: (folder: string) => Promise<T>): Promise<T> {
    const { scratchFolder } = this.host;
    const folder = onFile(scratchFolder, () => mkdtempSync(join(scratchFolder, 'codec-')));
    try {
      return await work(folder);
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  }

  private execute([program, ...template]: string[], format: StreamFormat, qp: number, folder: string): Promise<void> {
    const { size, stored } = this.layout(format);
    const { frames, fps, gop, preset, bits: bitDepth = 8 } = format;
    const chroma = stored === 'depth' ? 400 : 420;
    const values: Record<(typeof PLACEHOLDERS)[number], string | number> = {
      ...{ input: 'input.yuv', stream: 'stream.bin', recon: 'recon.yuv', width: size.width, height: size.height },
      ...{ frames, fps, qp, gop, preset },
      ...{ roundedFps: Math.max(1, Math.round(fps)), bframes: gop - 1 },
      ...{ pixelFormat: formatName({ chroma, bits: bitDepth }), chroma, bitDepth },
    };
    // These values may have come from a queue or a file, so each must be a plain word.
    if (!Object.values(values).every((value) => WORD.test(String(value))))
      throw new InputError(`${this.config.name}: a setting is not a plain word or number`);
    const args = template.map((arg) =>
      arg.replace(PLACEHOLDER, (whole, key: keyof typeof values) => String(values[key] ?? whole)),
    );
    return new Promise((resolve, reject) => {
      const child = spawn(program, args, {
        cwd: folder,
        stdio: ['ignore', 'pipe', 'pipe'],
        timeout: Math.ceil(1000 * this.config.timeoutSeconds),
        killSignal: 'SIGKILL',
      });
      let output = '';
      for (const pipe of [child.stdout, child.stderr])
        pipe.on('data', (text) => (output = (output + text).slice(-600)));
      this.host.watch(child.pid ?? 0);
      const pulse = setInterval(() => this.host.watch(child.pid ?? 0), 500);
      const end = (fault?: string) => {
        clearInterval(pulse);
        this.host.watch(0);
        const said = output.trim().split('\n').slice(-3).join('; ');
        if (fault) reject(new RunError(`${basename(program)} ${fault}${said && `: ${said}`}`));
        else resolve();
      };
      child.on('error', (error) => end(`could not be started (${error.message})`));
      child.on(
        'exit',
        () => child.killed && end(`did not finish within its timeoutSeconds of ${this.config.timeoutSeconds}`),
      );
      child.on('close', (status, signal) =>
        end(status === 0 ? undefined : `ended with ${signal ?? `status ${status}`}`),
      );
    });
  }

  private sizeOf(path: string): number {
    return statSync(path, { throwIfNoEntry: false })?.size ?? 0;
  }

  private readRecon(format: StreamFormat, folder: string, onFrame: FrameHandler): Promise<void> {
    const { size, stored, frameBytes } = this.layout(format);
    const path = join(folder, 'recon.yuv');
    if (this.sizeOf(path) !== frameBytes * format.frames) {
      throw new RunError(
        `${this.config.name} wrote ${this.sizeOf(path)} bytes to {recon}, not the ${frameBytes * format.frames} of ${format.frames} ${bitsOf(format)}-bit frames; check its description`,
      );
    }
    return withReader(path, (reader) => {
      for (let i = 0; i < format.frames; i++) {
        const planes = splitPlanes(reader.read(i * frameBytes, frameBytes), planeSizes(size, stored));
        onFrame(i, reframePicture(format.component === 'depth' ? planes.slice(0, 1) : planes, format));
      }
    });
  }

  encode(job: EncodeJob, read: PictureReader, onFrame: FrameHandler): Promise<Uint8Array> {
    return this.inScratch(async (folder) => {
      const { size, stored } = this.layout(job);
      const [input, stream] = [join(folder, 'input.yuv'), join(folder, 'stream.bin')];
      for (let i = 0; i < job.frames; i++) {
        const picture = reframePicture(read(i), size);
        for (const { data } of stored === 'depth' ? picture : withChroma(picture))
          onFile(input, () => appendFileSync(input, asBytes(data)));
      }
      const { encode, decode, name } = this.config;
      await this.execute(encode, job, job.qp, folder);
      if (!this.sizeOf(stream)) throw new RunError(`${name} wrote nothing to {stream}; check its description`);
      if (decode && !encode.some((arg) => arg.includes('{recon}'))) await this.execute(decode, job, job.qp, folder);
      await this.readRecon(job, folder, onFrame);
      return readFileSync(stream);
    });
  }

  decode(job: DecodeJob, onFrame: FrameHandler): Promise<void> {
    const { decode, name } = this.config;
    if (!decode)
      throw new InputError(
        `${name} has no "decode" command, which is needed to read its streams again; add one, or raise --cache-limit`,
      );
    return this.inScratch(async (folder) => {
      onFile(folder, () => writeFileSync(join(folder, 'stream.bin'), job.stream));
      await this.execute(decode, job, 0, folder);
      await this.readRecon(job, folder, onFrame);
    });
  }
}
