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
  ...inFolder(
    'src',
    'stages/ codec/ sequence/ estimation/ synthesis/ display/ analysis/ kernels/ geometry/ media/ files/',
  ),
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

const importsOf = (path, text) =>
  ts
    .preProcessFile(text)
    .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
    .map(({ fileName }) => posix.join(posix.dirname(path), fileName).replace(/(\.js)?$/, '.ts'));

/** What is wrong with the place or the imports of one file. */
export function faultsOf(path, text) {
  const own = LAYERS[layerOf(path)];
  if (/^\w+\/$/.test(own) && path.slice(own.length).includes('/'))
    return [`${path}: its folder has no place in the order; add it to tools/layers.js`];
  return importsOf(path, text)
    .filter((target) => layerOf(target) < layerOf(path))
    .map((target) => `${path}: it imports ${target}, but ${LAYERS[layerOf(target)]} stands above ${own}`);
}

/** `files` maps paths to their texts. Gives one fault for each import that closes a circle. */
export function circlesIn(files) {
  const [done, faults] = [new Set(), []];
  function visit(path, trail) {
    if (trail.includes(path))
      faults.push(
        `these files import each other in a circle: ${[...trail.slice(trail.indexOf(path)), path].join(' → ')}`,
      );
    else if (files.has(path) && !done.has(path)) {
      for (const target of importsOf(path, files.get(path))) visit(target, [...trail, path]);
      done.add(path);
    }
  }
  for (const path of files.keys()) visit(path, []);
  return faults;
}

export function layerFaults() {
  const paths = ['src', 'assembly']
    .flatMap((root) => readdirSync(root, { recursive: true }).map((name) => `${root}/${name.replaceAll('\\', '/')}`))
    .filter((path) => /\.c?ts$/.test(path));
  const files = new Map(paths.map((path) => [path, readFileSync(path, 'utf8')]));
  return [...[...files].flatMap(([path, text]) => faultsOf(path, text)), ...circlesIn(files)];
}
