import { appendFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { decode, encode, optimize, psnr, synth } from '../../../dist/index.js';
import { folder, LONG, smallScene, testWith, write } from '../../helpers.js';

const source = smallScene({ width: 90, height: 62 });

/** A codec whose encoder is `script`, which gets the input, the stream and the reconstruction as arguments. */
function scripted(script, changes = {}) {
  const place = folder();
  write(
    place,
    'codec.cjs',
    `const fs = require('fs'); const [input, stream, recon] = process.argv.slice(2); ${script}`,
  );
  const command = (...files) => [process.execPath, '{here}/codec.cjs', ...files];
  return write(place, 'codec.json', {
    name: 'mine',
    encode: command('{input}', '{stream}', '{recon}', '; echo $(no shell)'),
    decode: command('{stream}', 'copy', '{recon}'),
    ...changes,
  });
}
const COPY = 'fs.copyFileSync(input, stream); fs.copyFileSync(input, recon);';

describe.for(['ffmpeg-avc', 'ffmpeg-hevc'])('%s', (codec) => {
  testWith('ffmpeg')('takes part in a search, and its file decodes to the measured pictures', LONG, async () => {
    const { curve } = await optimize(source, { codec, qpRange: [30, 33], qdRange: [30, 33], strategy: 'descent' });
    const out = folder();
    const point = await encode(source, { codec, qp: curve[1].qp, qd: curve[1].qd, output: join(out, 'a.mvd') });
    expect([point.kbps, point.bytes]).toEqual([curve[1].kbps, statSync(join(out, 'a.mvd')).size]);
    await decode(join(out, 'a.mvd'), { out });
    await synth(source, { at: 3, output: join(out, 'input.y4m') });
    expect((await psnr(join(out, 'texture_3.yuv'), join(out, 'input.y4m'))).psnrY).toBeCloseTo(
      point.views[1].texture.psnr,
      10,
    );
  });
});

test(
  'a lossless codec gives 100 dB, and a file of it is decoded only with a description from the user',
  LONG,
  async () => {
    const [codec, output] = [scripted(COPY), join(folder(), 'a.mvd')];
    expect((await encode(source, { codec, qp: 1, qd: 1, output })).psnr).toBe(100);
    await expect(decode(output, { out: folder() })).rejects.toThrow(/"mine"; give its description with --codec/);
    expect((await decode(output, { out: folder(), codec })).frames).toBe(3);
  },
);

test("the cache is keyed by the program's identity", async () => {
  const codec = scripted(COPY);
  const before = await encode(source, { codec, qp: 1, qd: 1 });
  appendFileSync(join(codec, '..', 'codec.cjs'), 'fs.appendFileSync(stream, "more");');
  expect((await encode(source, { codec, qp: 1, qd: 1 })).bytes).toBe(before.bytes + 6 * 4);
});

test.for([
  ['crashes', 'console.error("out of luck"); process.exit(3)', {}, /status 3: out of luck/],
  ['hangs', 'setInterval(() => {}, 1000)', { timeoutSeconds: 0.5 }, /did not finish within/],
  [
    'writes too few frames',
    'fs.copyFileSync(input, stream); fs.writeFileSync(recon, "x")',
    {},
    /wrote 1 bytes to \{recon\}/,
  ],
  ['is not installed', '', { encode: ['no-such-encoder', '{recon}'] }, /"no-such-encoder" was not found/],
  ['has a misspelt placeholder', '', { encode: [process.execPath, '{reconn}'] }, /\{reconn\} is no placeholder/],
])('an encoder that %s is a clear error, never a point', async ([, script, changes, message]) => {
  await expect(encode(source, { codec: scripted(script, changes), qp: 1, qd: 1 })).rejects.toThrow(message);
});
