/** Our own H.264 MVC, for one view's intra period. */
import type { EncodeJob, InterViewReference, StreamFormat } from '../codec.js';
import { OwnCodec } from '../common/own-codec.js';
import { Core } from './core.js';
import { PictureBuffer } from './picture-buffer.js';
import { PictureEncoder } from './picture-encoder.js';
import type { Slice } from './reference-frames.js';

export class MvcCodec extends OwnCodec<Slice, PictureBuffer> {
  protected newBuffer(format: StreamFormat, encoding: boolean, references: InterViewReference[]): PictureBuffer {
    return new PictureBuffer(new Core(format, encoding), references.length);
  }

  protected newEncoder(job: EncodeJob, buffer: PictureBuffer): PictureEncoder {
    return new PictureEncoder(job, buffer, this.pulse);
  }
}
