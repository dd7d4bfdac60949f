/** Bundles the page and its worker in memory, and serves them to this machine alone. */
import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { basename, extname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

interface Playground {
  readonly address: string;
  close(): void;
}

interface Asset {
  readonly headers: Record<string, string>;
  readonly body: Uint8Array;
}

const HOST = '127.0.0.1';
const HEADERS: Record<string, Asset['headers']> = {
  // The worker gets no such policy, as it compiles the equations to code.
  '.html': {
    'content-type': 'text/html; charset=utf-8',
    'content-security-policy': "default-src 'self'; img-src data:",
  },
  '.js': { 'content-type': 'text/javascript; charset=utf-8' },
  '.css': { 'content-type': 'text/css; charset=utf-8' },
};

async function bundle(): Promise<Map<string, Asset>> {
  const { outputFiles } = await build({
    absWorkingDir: fileURLToPath(new URL('.', import.meta.url)),
    entryPoints: ['index.html', 'style.css', 'page.ts', 'worker.ts'],
    loader: { '.html': 'copy' },
    bundle: true,
    format: 'esm',
    outdir: 'unwritten',
    write: false,
  });
  return new Map(
    outputFiles.map(({ path, contents }) => [
      extname(path) === '.html' ? '/' : `/${basename(path)}`,
      { headers: { ...HEADERS[extname(path)], 'cache-control': 'no-store' }, body: contents },
    ]),
  );
}

async function listen(server: Server, [port, ...others]: readonly number[]): Promise<void> {
  try {
    await once(server.listen(port, HOST), 'listening');
  } catch (error) {
    if (others.length === 0) throw error;
    await listen(server, others);
  }
}

/** Listens on the first of the ports that is free; 0 stands for any. */
export async function startPlayground(ports: readonly number[]): Promise<Playground> {
  const assets = await bundle();
  const server = createServer((request, response) => {
    const asset = assets.get((request.url ?? '').split('?')[0]);
    if (asset) response.writeHead(200, asset.headers).end(asset.body);
    else response.writeHead(404, { 'content-type': 'text/plain' }).end('Not found\n');
  });
  await listen(server, ports);
  return {
    address: `http://${HOST}:${(server.address() as AddressInfo).port}/`,
    close(): void {
      server.close();
      server.closeAllConnections();
    },
  };
}
