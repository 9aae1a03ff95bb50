/** Fetches frames as they are needed, and keeps the latest. */
import { sizeOfView } from '../../geometry/camera.js';
import { type Picture, type Plane, pictureBytes, planeSizes, splitPlanes } from '../../media/picture.js';
import { componentsOf } from '../../multiview/scheme.js';
import { sum } from '../../numbers.js';
import { type Description, FRAME_EVENT, type FrameAddress, framePath, OUTDATED } from '../description.js';
import { fromBase64 } from './wasm-files.js';

export interface ViewPictures {
  texture: Picture;
  depth?: Plane;
}

const KEPT_BYTES = 384 << 20;
/** Two inputs, each with the references of both eyes, for a frame and those fetched ahead. */
const LEAST_KEPT = 32;

async function fromServer(path: string, version?: string): Promise<ArrayBuffer> {
  const response = await fetch(`${path}?version=${version}`).catch(() => {
    throw new Error('The server does not answer. Is "mvd view" still running?');
  });
  // The new page has the new names and rates, and finds its place in the address.
  if (response.status === OUTDATED) dispatchEvent(new Event('outdated'));
  if (!response.ok) throw new Error(await response.text());
  return response.arrayBuffer();
}

async function fromScript(path: string, hash: string): Promise<ArrayBuffer> {
  const script = Object.assign(document.createElement('script'), { src: `${path}.js?${hash}` });
  const [found, packed] = await new Promise<string[]>((resolve, reject) => {
    script.addEventListener(FRAME_EVENT, (event) => resolve((event as CustomEvent<string[]>).detail));
    script.onload = script.onerror = () => reject(new Error(`${path}.js is missing or damaged.`));
    document.head.append(script);
  }).finally(() => script.remove());
  if (found !== hash) throw new Error('This copy has been replaced by another. Load the page again.');
  return new Response(
    new Blob([fromBase64(packed)]).stream().pipeThrough(new DecompressionStream('gzip')),
  ).arrayBuffer();
}

export class Frames {
  /** The one used last comes last. */
  private readonly kept = new Map<string, Promise<ViewPictures>>();
  private readonly capacity: number;

  constructor(private readonly description: Description) {
    const bytesEach = pictureBytes(description, 'texture') + pictureBytes(description, 'depth');
    this.capacity = Math.max(LEAST_KEPT, KEPT_BYTES / bytesEach);
  }

  private async load(address: FrameAddress): Promise<ViewPictures> {
    const { description } = this;
    const { withDepth, views } = description.inputs[address.input];
    const size = sizeOfView({ ...description, views }, address.view);
    const sizes = componentsOf(withDepth).flatMap((component) => planeSizes(size, component));
    const [path, { scripts, version }] = [framePath(address), description];
    const bytes = new Uint8Array(await (scripts ? fromScript(path, scripts[path]) : fromServer(path, version)));
    if (bytes.length !== sum(sizes.map(({ width, height }) => width * height)))
      throw new Error('The frames do not fit this page. Load it again.');
    const planes = splitPlanes(bytes, sizes);
    return { texture: planes.slice(0, 3), depth: planes.at(3) };
  }

  get(address: FrameAddress): Promise<ViewPictures> {
    const path = framePath(address);
    let pictures = this.kept.get(path);
    if (!pictures) {
      pictures = this.load(address);
      pictures.catch(() => this.kept.delete(path));
    }
    this.kept.delete(path);
    this.kept.set(path, pictures);
    if (this.kept.size > this.capacity) this.kept.delete(this.kept.keys().next().value as string);
    return pictures;
  }
}
