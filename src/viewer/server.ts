/** Serves the page and its inputs' frames to this machine, and nothing else to anyone. */

import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { errorCode, errorMessage, InputError } from '../errors.js';
import { OUTDATED } from './description.js';
import type { LiveInputs } from './live-inputs.js';
import { siteFiles } from './site.js';

const LOOPBACK = '127.0.0.1';
/** Any other name may be a stranger's that has been pointed here. The port may differ, as through an SSH tunnel. */
const OWN_HOST = /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/i;
const FRAME_PATH = /^frames\/(\d{1,2})-(\d{1,5})-(\d{1,9})$/;

const HEADERS = {
  'Content-Security-Policy':
    "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; style-src 'self'; connect-src 'self'; img-src data:; frame-ancestors 'none'",
  'Cross-Origin-Resource-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
  // The next run may show other inputs at the same address.
  'Cache-Control': 'no-store',
};

type Answer = [status: number, type: string, body: string | Buffer];

const refusal = (status: number, reason: string): Answer => [status, 'text/plain; charset=utf-8', reason];

const OUTDATED_PAGE = refusal(OUTDATED, 'The inputs have changed. Load the page again.');

async function answer({ method, url = '', headers }: IncomingMessage, live: LiveInputs): Promise<Answer> {
  if (!OWN_HOST.test(headers.host ?? '')) return refusal(403, 'This viewer answers only at 127.0.0.1 and localhost.');
  if (method !== 'GET' && method !== 'HEAD') return refusal(405, 'This viewer can only be read.');
  const name = url.replace(/^\/|\?.*/g, '') || 'index.html';
  const inputs = await live.current();
  const file = FRAME_PATH.test(name) ? undefined : siteFiles(inputs.description).get(name);
  if (file) return [200, `${file.type}; charset=utf-8`, file.content];
  const version = /\?version=(.*)/.exec(url)?.[1];
  if (version && version !== inputs.description.version) return OUTDATED_PAGE;
  const [input, view, frame] = FRAME_PATH.exec(name)?.slice(1).map(Number) ?? [];
  const address = { input, view, frame };
  if (input === undefined || !inputs.has(address)) return refusal(404, 'There is no such page or frame.');
  try {
    const bytes = await inputs.read(address);
    inputs.prepareAfter(address);
    return [200, 'application/octet-stream', bytes];
  } catch (error) {
    // A file that is replaced during the read looks damaged, but is not.
    if ((await live.current()) !== inputs) return OUTDATED_PAGE;
    throw error;
  }
}

/** Port 0 takes any that is free. */
export async function serve(inputs: LiveInputs, port: number): Promise<{ url: string; close(): void }> {
  const server = createServer(async (request, response) => {
    const [status, type, body] = await answer(request, inputs).catch((error) => refusal(500, errorMessage(error)));
    response
      .writeHead(status, { ...HEADERS, 'Content-Type': type, 'Content-Length': Buffer.byteLength(body) })
      .end(body);
  });
  await once(server.listen(port, LOOPBACK), 'listening').catch((error) => {
    const cause = { EADDRINUSE: 'it is in use', EACCES: 'you may not use it' }[errorCode(error) ?? ''];
    throw cause ? new InputError(`--port ${port}: ${cause}; choose another, or leave it out`) : error;
  });
  return {
    url: `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/`,
    close: () => server.close().closeAllConnections(),
  };
}
