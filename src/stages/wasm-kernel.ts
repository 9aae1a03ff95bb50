/** A user's WebAssembly kernel as a stage's function. docs/plugins.md has the interface. */

import { basename } from 'node:path';
import { InputError } from '../errors.js';
import type { Camera } from '../geometry/camera.js';
import {
  cameraDistance,
  depthScale,
  inverseDepth,
  isPerspective,
  isSameKind,
  projection,
  reduceCamera,
} from '../geometry/camera.js';
import { planeAtBits } from '../kernels/bit-depth.js';
import type { Resampling } from '../kernels/resample.js';
import { downsampleDepth } from '../kernels/resample.js';
import { FULL, HALF } from '../kernels/scale.js';
import { deepBits, MAX_KERNEL_BITS } from '../kernels/workspace.js';
import type { Picture, Plane, PlaneFormat, Size, WholeSamples } from '../media/picture.js';
import { asBytes, bitsOf, bytesEach, formatOf, newPlane, peakOf, planeBytes, planeIn } from '../media/picture.js';
import { sum } from '../numbers.js';
import type { Reference } from '../synthesis/reference.js';
import type { Declared } from './declaration.js';
import { KINDS, STAGE_KINDS } from './kinds.js';
import type { Downsampler, Plugin, Stage } from './plugin.js';

/** A kernel may read and write this many bytes beyond either end of a plane. */
const SLACK = 64;
const PAGE = 1 << 16;
/** The pages that an imported memory begins with, for the module's own data and stack. */
const OWN_PAGES = 256;

const scratchFor = ({ width, height }: Size) => 4 * width * height + 16 * (width + height);

/** The export for deep samples has the name of the other, after this. */
const DEEP = 'deep_';
/** Depth has this many bits for a deep renderer. */
const DEEP_DEPTH_BITS = 16;

type Export = (...args: number[]) => number;

/** The planes that a stage's first argument holds. */
const planesIn = (given: Plane | Picture | Reference[]): Plane[] =>
  [given].flat().flatMap((own) => ('texture' in own ? [own.texture[0], own.depth] : own));

export class WasmKernel {
  private readonly memory: WebAssembly.Memory;
  private readonly exported: Export;
  private readonly deep?: Export;
  private readonly allocate?: (bytes: number) => number;
  private room = { at: 0, bytes: 0 };

  private latest = () => 0;
  /** The kernel as the function of its stage. */
  readonly stageFunction: NonNullable<Declared['run']>;

  constructor(bytes: Uint8Array, { kind, name: stage, entry, run: twin }: Declared) {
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
    const [call, deep] = ['', DEEP].map((prefix) =>
      entries.map((name) => exports[prefix + name]).find((found) => typeof found === 'function'),
    );
    if (!call) throw new Error(`its kernel exports no function named ${entries.join(' or ')}`);
    const imported = WebAssembly.Module.imports(module).some(({ kind }) => kind === 'memory');
    if (!imported && !(exports.memory instanceof WebAssembly.Memory))
      throw new Error('its kernel must export its memory as "memory"');
    this.memory = imported ? given : (exports.memory as WebAssembly.Memory);
    [this.exported, this.deep] = [call, deep] as Export[];
    this.allocate = exports.allocate as typeof this.allocate;
    const resample: Downsampler = (plane, size, context) => this.resample(plane, size, context);
    const own = {
      down: resample,
      up: resample,
      filter: (plane: Plane) => this.resample(plane, plane, { scale: FULL }),
      render: this.render.bind(this),
      measure: this.measure.bind(this),
    }[KINDS[kind].role];
    this.stageFunction = ((...args: [Plane]) => {
      const chosen = deep || !planesIn(args[0]).some(deepBits) ? own : twin;
      if (chosen) return (chosen as (...given: unknown[]) => unknown)(...args);
      throw new Error(`its kernel takes only 8 bits; export ${DEEP}${entries[0]} too, or give the stage a "run"`);
    }) as typeof this.stageFunction;
  }

  /** Whether it has an export for samples of more than 8 bits. */
  get isDeep(): boolean {
    return this.deep !== undefined;
  }

  /** With `bits`, the export for deep samples, which takes that as its last argument. */
  private call(bits: number | undefined, ...args: number[]): number {
    this.latest = bits ? () => (this.deep as Export)(...args, bits) : () => this.exported(...args);
    return this.again();
  }

  /** Repeats the latest call, on the inputs that are in place. */
  again(): number {
    return this.latest();
  }

  /** Places inputs, and room of the given lengths, one after another. A module with a heap of its own gives the room. */
  private place(given: (WholeSamples | number)[]): number[] {
    const parts = given.map((part) => (typeof part === 'number' ? part : asBytes(part)));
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
  private planeAt(at: number, format: PlaneFormat): Plane {
    return planeIn(new Uint8Array(this.memory.buffer, at, planeBytes(format)), format);
  }

  private resample(plane: Plane, size: Size, { scale }: Resampling): Plane {
    const larger = { width: Math.max(plane.width, size.width), height: Math.max(plane.height, size.height) };
    const format = formatOf(size, plane);
    const [from, to, scratch] = this.place([plane.data, planeBytes(format), bytesEach(plane) * scratchFor(larger)]);
    this.call(format.bits, from, plane.width, plane.height, to, size.width, size.height, scratch, ...scale);
    return this.planeAt(to, format);
  }

  private measure([luma]: Picture, [truth]: Picture): number {
    const [first, second, scratch] = this.place([luma.data, truth.data, bytesEach(luma) * scratchFor(luma)]);
    return Number(this.call(deepBits(luma), first, second, luma.width, luma.height, scratch));
  }

  private render(references: Reference[], target: Camera): Picture {
    if (!references.every(({ camera }) => isPerspective(camera) && isSameKind(camera, target)))
      throw new Error('a kernel renders only between perspective cameras of one size');
    // If anything is deep, every sample takes two bytes.
    const bits = planesIn(references).some(deepBits) ? bitsOf(references[0].texture[0]) : undefined;
    const [depthBits, bytes] = bits ? [DEEP_DEPTH_BITS, 2] : [8, 1];
    return references[0].texture.map((size, plane) => {
      const inPlane = (camera: Camera) => (plane ? reduceCamera(camera, HALF) : camera);
      const inputs = references.flatMap(({ texture, depth }) => [
        bits === 8 ? new Uint16Array(texture[plane].data) : texture[plane].data,
        planeAtBits(
          plane ? downsampleDepth(planeAtBits(depth, Math.min(bitsOf(depth), MAX_KERNEL_BITS), 'full')) : depth,
          depthBits,
          'full',
        ).data,
      ]);
      const [records, to, scratch, ...planes] = this.place([
        80 * references.length,
        bytes * size.data.length,
        2 * bytes * scratchFor(size),
        ...inputs,
      ]);
      for (const [i, reference] of references.entries()) {
        const camera = inPlane(reference.camera);
        const [far, near] = [0, 255].map((level) => inverseDepth(camera, level));
        const numbers = [
          ...projection(camera, inPlane(target)).flat(),
          far,
          (near - far) / peakOf({ bits: depthBits }),
          ...depthScale(camera),
          cameraDistance(camera, target),
        ];
        new Uint32Array(this.memory.buffer, records + 80 * i, 2).set(planes.slice(2 * i, 2 * i + 2));
        new Float32Array(this.memory.buffer, records + 80 * i + 8, 18).set(numbers);
      }
      this.call(bits, records, references.length, size.width, size.height, to, scratch);
      const result = newPlane(size);
      result.data.set(this.planeAt(to, formatOf(size, { bits: 8 * bytes })).data);
      return result;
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
