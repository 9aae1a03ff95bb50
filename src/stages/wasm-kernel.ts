/** A user's WebAssembly kernel as a stage's function. docs/plugins.md has the interface. */

import { basename } from 'node:path';
import { InputError } from '../errors.js';
import type { Camera } from '../geometry/camera.js';
import { cameraDistance, depthScale, inverseDepth, projection, reduceCamera } from '../geometry/camera.js';
import type { Resampling } from '../kernels/resample.js';
import { downsampleDepth } from '../kernels/resample.js';
import { FULL, HALF } from '../kernels/scale.js';
import type { Picture, Plane, Size } from '../media/picture.js';
import { sum } from '../numbers.js';
import type { Reference } from '../synthesis/renderer.js';
import type { Declared } from './declaration.js';
import { KINDS, STAGE_KINDS } from './kinds.js';
import type { Downsampler, Plugin, Stage } from './plugin.js';

/** A kernel may read and write this many bytes beyond either end of a plane. */
const SLACK = 64;
const PAGE = 1 << 16;
/** The pages that an imported memory begins with, for the module's own data and stack. */
const OWN_PAGES = 256;

const scratchFor = ({ width, height }: Size) => 4 * width * height + 16 * (width + height);

export class WasmKernel {
  private readonly memory: WebAssembly.Memory;
  private readonly exported: (...args: number[]) => number;
  private readonly allocate?: (bytes: number) => number;
  private room = { at: 0, bytes: 0 };

  private latest: number[] = [];
  /** The kernel as the function of its stage. */
  readonly stageFunction: NonNullable<Declared['run']>;

  constructor(bytes: Uint8Array, { kind, name: stage, entry }: Declared) {
    const entries = entry ? [entry] : [`${kind}_${stage}`, stage];
    const module = new WebAssembly.Module(bytes as BufferSource);
    const foreign = WebAssembly.Module.imports(module).find(
      ({ module: from, name }) => from !== 'env' || !['memory', 'abort'].includes(name),
    );
    if (foreign)
      throw new Error(
        `its kernel imports ${foreign.module}.${foreign.name}, and may import only env.memory and env.abort`,
      );
    const given = new WebAssembly.Memory({ initial: OWN_PAGES });
    const abort = (_: number, __: number, line: number) => {
      throw new Error(`its kernel aborted at line ${line}`);
    };
    const { exports } = new WebAssembly.Instance(module, { env: { memory: given, abort } });
    const call = entries.map((name) => exports[name]).find((found) => typeof found === 'function');
    if (!call) throw new Error(`its kernel exports no function named ${entries.join(' or ')}`);
    const imported = WebAssembly.Module.imports(module).some(({ kind }) => kind === 'memory');
    if (!imported && !(exports.memory instanceof WebAssembly.Memory))
      throw new Error('its kernel must export its memory as "memory"');
    this.memory = imported ? given : (exports.memory as WebAssembly.Memory);
    this.exported = call as typeof this.exported;
    this.allocate = exports.allocate as typeof this.allocate;
    const resample: Downsampler = (plane, size, context) => this.resample(plane, size, context);
    this.stageFunction = {
      down: resample,
      up: resample,
      filter: (plane: Plane) => this.resample(plane, plane, { scale: FULL }),
      render: this.render.bind(this),
      measure: this.measure.bind(this),
    }[KINDS[kind].role];
  }

  private call(...args: number[]): number {
    this.latest = args;
    return this.again();
  }

  /** Repeats the latest call, on the inputs that are in place. */
  again(): number {
    return this.exported(...this.latest);
  }

  /** Places inputs, and room of the given lengths, one after another. A module with a heap of its own gives the room. */
  private place(parts: (Uint8Array | number)[]): number[] {
    const spans = parts.map(
      (part) => 16 * Math.ceil(((typeof part === 'number' ? part : part.length) + 2 * SLACK) / 16),
    );
    const bytes = sum(spans) + 16;
    if (bytes > this.room.bytes)
      this.room = {
        bytes,
        at: this.allocate ? this.allocate(bytes) >>> 0 : PAGE * this.memory.grow(Math.ceil(bytes / PAGE)),
      };
    let next = 16 * Math.ceil(this.room.at / 16) + SLACK;
    return parts.map((part, i) => {
      const at = next;
      next += spans[i];
      if (typeof part !== 'number') new Uint8Array(this.memory.buffer).set(part, at);
      return at;
    });
  }

  /** Lent until the next call. */
  private planeAt(at: number, { width, height }: Size): Plane {
    return { width, height, data: new Uint8Array(this.memory.buffer, at, width * height) };
  }

  private resample(plane: Plane, size: Size, { scale }: Resampling): Plane {
    const larger = { width: Math.max(plane.width, size.width), height: Math.max(plane.height, size.height) };
    const [from, to, scratch] = this.place([plane.data, size.width * size.height, scratchFor(larger)]);
    this.call(from, plane.width, plane.height, to, size.width, size.height, scratch, ...scale);
    return this.planeAt(to, size);
  }

  private measure([luma]: Picture, [truth]: Picture): number {
    const [first, second, scratch] = this.place([luma.data, truth.data, scratchFor(luma)]);
    return Number(this.call(first, second, luma.width, luma.height, scratch));
  }

  private render(references: Reference[], target: Camera): Picture {
    return references[0].texture.map((size, plane) => {
      const inPlane = (camera: Camera) => (plane ? reduceCamera(camera, HALF) : camera);
      const inputs = references.flatMap(({ texture, depth }) => [
        texture[plane].data,
        (plane ? downsampleDepth(depth) : depth).data,
      ]);
      const [records, to, scratch, ...planes] = this.place([
        80 * references.length,
        size.data.length,
        2 * scratchFor(size),
        ...inputs,
      ]);
      for (const [i, reference] of references.entries()) {
        const camera = inPlane(reference.camera);
        const [far, near] = [0, 255].map((level) => inverseDepth(camera, level));
        const numbers = [
          ...projection(camera, inPlane(target)).flat(),
          far,
          (near - far) / 255,
          ...depthScale(camera),
          cameraDistance(camera, target),
        ];
        new Uint32Array(this.memory.buffer, records + 80 * i, 2).set(planes.slice(2 * i, 2 * i + 2));
        new Float32Array(this.memory.buffer, records + 80 * i + 8, 18).set(numbers);
      }
      this.call(records, references.length, size.width, size.height, to, scratch);
      return { ...size, data: this.planeAt(to, size).data.slice() };
    });
  }
}

/** A module by itself is a plug-in of those of its exports that are named `KIND_NAME`, as in `upsampler_mine`. */
export function pluginOfKernel(bytes: Uint8Array, path: string): Plugin {
  const plugin: Record<string, Record<string, Stage<never>>> = {};
  for (const { name: entry, kind: type } of WebAssembly.Module.exports(new WebAssembly.Module(bytes as BufferSource))) {
    const kind = STAGE_KINDS.find((own) => entry.startsWith(`${own}_`));
    if (kind && type === 'function')
      plugin[`${kind}s`] = { ...plugin[`${kind}s`], [entry.slice(kind.length + 1)]: { kernel: basename(path) } };
  }
  if (Object.keys(plugin).length) return plugin;
  throw new InputError(`${path}: it exports no function named like upsampler_NAME, filter_NAME or metric_NAME`);
}
