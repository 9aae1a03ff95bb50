// The order of the folders. A file imports from its own folder and from those after it, types included.
import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import ts from 'typescript';

const inFolder = (root, names) => names.split(' ').map((name) => `${root}/${name}`);

/** A file belongs to the longest of these that begins its path. */
export const LAYERS = [
  ...inFolder(
    'src',
    'index.ts cli/ api/ bench/ viewer/ study/ report/ output/ experiment/ allocate/ measure/ engine/ multiview/',
  ),
  ...inFolder('src', 'codec/ sequence/ estimation/ synthesis/ display/ analysis/ kernels/ geometry/ media/ files/'),
  'src/',
  ...['mvc', 'hevc'].flatMap((codec) =>
    inFolder(`assembly/${codec}`, 'index.ts stream.ts decisions/ syntax/ reconstruction/'),
  ),
  ...inFolder('assembly', 'common/index.ts common/decisions/ common/cabac/ common/ spliced/ block/ picture/'),
  'assembly/',
  // AssemblyScript compiles these too, and the SIMD kernels share their constants.
  'src/kernels/plain/',
];

function layerOf(path) {
  const [longest] = LAYERS.filter((layer) => path.startsWith(layer)).sort((a, b) => b.length - a.length);
  return LAYERS.indexOf(longest);
}

/** What is wrong with the place or the imports of one file. */
export function faultsOf(path, text) {
  const own = LAYERS[layerOf(path)];
  if (/^\w+\/$/.test(own) && path.slice(own.length).includes('/'))
    return [`${path}: its folder has no place in the order; add it to tools/layers.js`];
  return ts
    .preProcessFile(text)
    .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
    .map(({ fileName }) => posix.join(posix.dirname(path), fileName).replace(/\.js$/, '.ts'))
    .filter((target) => layerOf(target) < layerOf(path))
    .map((target) => `${path}: it imports ${target}, but ${LAYERS[layerOf(target)]} stands above ${own}`);
}

export function layerFaults() {
  return ['src', 'assembly']
    .flatMap((root) => readdirSync(root, { recursive: true }).map((name) => `${root}/${name.replaceAll('\\', '/')}`))
    .filter((path) => /\.c?ts$/.test(path))
    .flatMap((path) => faultsOf(path, readFileSync(path, 'utf8')));
}
