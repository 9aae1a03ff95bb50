/** Holds a plug-in's stage to its contract, and names it in whatever goes wrong. */

import { errorMessage, InputError } from '../errors.js';
import type { Camera } from '../geometry/camera.js';
import { sizeSeenBy } from '../geometry/camera.js';
import type { Picture, Plane, PlaneFormat } from '../media/picture.js';
import { formatOf, newPlane, peakOf, planeSizes, sizeText } from '../media/picture.js';
import type { Reference } from '../synthesis/reference.js';
import type { Declared } from './declaration.js';
import { KINDS, stageText } from './kinds.js';
import type { Filter, Resampler, ViewRenderer } from './plugin.js';

/** Told when a stage begins to run, and with nothing when it has ended. */
export type Watcher = (stage?: Pick<Declared, 'kind' | 'name'>) => void;

/** The most that a stage may store for one period. */
export const MAX_PARAMETER_BYTES = 0xffff;

/** The innermost of the plug-in's functions in an error's stack. */
function placeOf(error: unknown): string {
  const frame = error instanceof Error && /^\s+at (\S+) \(.*mvd-plugin-/m.exec(error.stack ?? '');
  return frame ? ` in ${frame[1].replace(/^Object\./, '')}()` : '';
}

export function guarded(stage: Declared, path: string, watch: Watcher = () => {}): Declared {
  const { kind, name, run, fit, prepare } = stage;
  const fault = (what: string) => new InputError(`${path}: ${stageText(kind, name)} ${what}`);

  function call<Result>(work: () => Result): Result {
    watch(stage);
    let result: Result;
    try {
      result = work();
    } catch (error) {
      throw fault(`failed${placeOf(error)}: ${errorMessage(error)}`);
    } finally {
      watch();
    }
    if (!(result instanceof Promise)) return result;
    result.catch(() => {});
    throw fault('returned a promise; a stage must not be async');
  }

  /** A copy, since the stage may use its memory again. */
  function planeOf(result: unknown, format: PlaneFormat): Plane {
    const [{ data, ...size }, { width, height, bits }] = [(result ?? {}) as Partial<Plane>, format];
    if (bits && !(data instanceof Uint16Array))
      throw fault(`was given samples of ${bits} bits, and must return them in a Uint16Array`);
    if (!bits && !(data instanceof Uint8Array || (data as unknown) instanceof Uint8ClampedArray))
      throw fault('must return { width, height, data }, with the samples in a Uint8Array');
    if (size.width !== width || size.height !== height || data?.length !== width * height)
      throw fault(
        `returned ${size.width}×${size.height} with ${data?.length} samples, where ${sizeText({ width, height })} is wanted`,
      );
    const [plane, top] = [newPlane(format), peakOf(format)];
    plane.data.set(data);
    const stray = bits && plane.data.find((sample) => sample > top);
    if (stray) throw fault(`returned a sample of ${stray}, and those of ${bits} bits end at ${top}`);
    return plane;
  }

  function pictureOf(result: unknown, [{ texture }]: Reference[], target: Camera): Picture {
    if (!Array.isArray(result) || result.length !== texture.length)
      throw fault('must return a list of three planes: Y, U and V');
    const sizes = planeSizes(formatOf(sizeSeenBy(target, texture[0]), texture[0]), 'texture');
    return texture.map((_, i) => planeOf(result[i], sizes[i]));
  }

  const plain = run as (...args: unknown[]) => unknown;
  const resample: Resampler = (plane, size, context) =>
    planeOf(
      call(() => plain(plane, { width: size.width, height: size.height }, context)),
      formatOf(size, plane),
    );
  const runs = {
    down: resample,
    up: resample,
    filter: ((plane, context) =>
      planeOf(
        call(() => plain(plane, context)),
        plane,
      )) satisfies Filter,
    render: ((references, target) =>
      pictureOf(
        call(() => plain(references, target)),
        references,
        target,
      )) satisfies ViewRenderer,
    measure(picture: Picture, truth: Picture, context = {}): number {
      const value = call(() => plain(picture, truth, context));
      if (typeof value === 'number' && Number.isFinite(value)) return value;
      throw fault(`returned ${String(value)}, where a finite number is wanted`);
    },
  };
  return {
    ...stage,
    run: run && runs[KINDS[kind].role],
    prepare:
      prepare &&
      ((references) => {
        const prepared = call(() => prepare(references));
        return {
          render: (target) =>
            pictureOf(
              call(() => prepared.render(target)),
              references,
              target,
            ),
        };
      }),
    fit:
      fit &&
      ((samples, context) => {
        const parameters = call(() => fit(samples, context));
        if (parameters instanceof Uint8Array && parameters.length <= MAX_PARAMETER_BYTES) return parameters.slice();
        throw fault(`must fit a Uint8Array of up to ${MAX_PARAMETER_BYTES} bytes`);
      }),
  };
}
