import { defineConfig } from 'tsup';

export default defineConfig({
  entry: {
    index: 'index.ts',
    node: 'node/index.ts',
    cli: 'cli/main.ts',
    'sweep-worker': 'node/sweep/worker.ts',
  },
  format: 'esm',
  target: 'es2023',
  dts: { entry: { index: 'index.ts', node: 'node/index.ts' } },
  // tsup bundles optional dependencies, and this one loads a native file from its own folder.
  external: ['koffi'],
  clean: true,
  silent: true,
});
