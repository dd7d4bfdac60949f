/** Bundles the command once, since a process that compiles it from source takes seconds to start. */
import { rmSync } from 'node:fs';
import { build } from 'esbuild';

export const BUNDLE_FOLDER = '.cache/command';

export async function setup() {
  rmSync(BUNDLE_FOLDER, { recursive: true, force: true });
  await build({
    entryPoints: { cli: 'cli/main.ts', 'sweep-worker': 'node/sweep/worker.ts' },
    outdir: BUNDLE_FOLDER,
    bundle: true,
    splitting: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
  });
}
