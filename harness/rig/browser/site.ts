import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname, join } from 'node:path';
import { packagePath } from '../../base/package.js';
import { isFolder } from '../../config/files.js';
import { DEFAULT_HOST } from '../../jet/protocol.js';

const PEER_URL = '/boardrig/peer.js';
const TYPES = new Map([
  ['.html', 'text/html; charset=utf-8'],
  ['.htm', 'text/html; charset=utf-8'],
  ['.js', 'text/javascript; charset=utf-8'],
  ['.mjs', 'text/javascript; charset=utf-8'],
  ['.css', 'text/css; charset=utf-8'],
  ['.json', 'application/json'],
  ['.svg', 'image/svg+xml'],
  ['.wasm', 'application/wasm'],
]);

export interface Site {
  readonly origin: string;
  close(): void;
}

/** Serves a folder and the browser peer on a free loopback port. */
export async function serve(folder: string): Promise<Site> {
  const server = createServer((request, response) => {
    answer(folder, request, response).catch(() => response.writeHead(404).end());
  });
  await once(server.listen(0, DEFAULT_HOST), 'listening');
  const { port } = server.address() as AddressInfo;
  return { origin: `http://${DEFAULT_HOST}:${port}`, close: () => server.close().closeAllConnections() };
}

async function answer(folder: string, { url = '', headers }: IncomingMessage, response: ServerResponse): Promise<void> {
  const path = decodeURIComponent(url.replace(/\?.*/, ''));
  // Nothing above the folder, no dotfile, and nothing for a site that has pointed its name at loopback.
  if (/[/\\]\./.test(`/${path}`) || !headers.host?.startsWith(`${DEFAULT_HOST}:`))
    return void response.writeHead(403).end();
  const target = path === PEER_URL ? packagePath('dist', 'browser.js') : join(folder, path);
  const file = isFolder(target) ? join(target, 'index.html') : target;
  const content = await readFile(file);
  // The browser tells images and fonts by their content.
  response
    .writeHead(200, { 'Content-Type': TYPES.get(extname(file).toLowerCase()) ?? 'application/octet-stream' })
    .end(content);
}
