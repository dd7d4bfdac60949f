// Makes a fresh clone ready to run: installs the locked dependencies if any is missing, then compiles the
// AssemblyScript kernels into a module that embeds them, if that module is missing or out of date.
import { execSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const SOURCES = 'src/kernels/assembly';
const EMBEDDED = 'src/kernels/binary.generated.ts';

function installMissing() {
  const { dependencies, devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  const names = Object.keys({ ...dependencies, ...devDependencies });
  if (names.every((name) => existsSync(`node_modules/${name}`))) return;
  console.error('Installing dependencies...');
  execSync('npm ci --include=dev --ignore-scripts --no-audit --no-fund', { stdio: ['ignore', 2, 2] });
}

async function compileKernels() {
  const sources = readdirSync(SOURCES).map((name) => `${SOURCES}/${name}`);
  const changed = Math.max(...sources.map((path) => statSync(path).mtimeMs));
  if (existsSync(EMBEDDED) && statSync(EMBEDDED).mtimeMs > changed) return;

  const { main } = await import('assemblyscript/asc');
  const flags = '-O3 --noAssert --runtime stub --enable simd,threads --outFile kernels.wasm';
  const memory = '--importMemory --noExportMemory --sharedMemory --initialMemory 1 --maximumMemory 65536';
  let binary;
  const { error } = await main([...sources, ...`${flags} ${memory}`.split(' ')], {
    stderr: process.stderr,
    writeFile: (_name, contents) => {
      binary = Buffer.from(contents).toString('base64');
    },
  });
  if (error) throw error;
  writeFileSync(
    EMBEDDED,
    `// Compiled from ${SOURCES}.\nexport const KERNELS_BASE64: string = '${binary}';\n`,
  );
}

installMissing();
await compileKernels();
