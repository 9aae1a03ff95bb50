/** Our own MV-HEVC, for one view's intra period. */
import type { EncodeJob, InterViewReference, StreamFormat } from '../codec.js';
import { OwnCodec } from '../common/own-codec.js';
import { Core } from './core.js';
import type { Slice } from './headers/slice-header.js';
import { PictureBuffer } from './picture-buffer.js';
import { PictureEncoder } from './picture-encoder.js';

export class MvHevcCodec extends OwnCodec<Slice, PictureBuffer> {
  protected newBuffer(format: StreamFormat, encoding: boolean, references: InterViewReference[]): PictureBuffer {
    return new PictureBuffer(new Core(format, encoding), references);
  }

  protected newEncoder(job: EncodeJob, buffer: PictureBuffer, forecasts: number): PictureEncoder {
    return new PictureEncoder(job, buffer, forecasts, this.pulse);
  }
}
