import { defineConfig } from 'tsup';

export default defineConfig({
  entry: { index: 'index.ts', node: 'node/index.ts', cli: 'cli/main.ts' },
  format: 'esm',
  target: 'es2023',
  dts: { entry: { index: 'index.ts', node: 'node/index.ts' } },
  clean: true,
  silent: true,
});
