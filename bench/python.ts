/** Runs the Python peers, with whichever Python has SciPy. */
import { spawnSync } from 'node:child_process';
import { benchPath } from './measure.js';

/** The JSON that a script in bench/ prints; nothing if SciPy is missing. */
export function runPython<Result>(script: string, args: readonly string[]): Result | undefined {
  const python = ['python3', '/usr/bin/python3'].find(
    (name) => spawnSync(name, ['-c', 'import scipy']).status === 0,
  );
  if (!python) {
    console.log('\nSciPy is not installed, so its figures are left out.');
    return undefined;
  }
  const env = { ...process.env, OMP_NUM_THREADS: '1', OPENBLAS_NUM_THREADS: '1' };
  const { status, stdout, stderr } = spawnSync(python, [benchPath(script), ...args], {
    encoding: 'utf8',
    env,
  });
  if (status !== 0) throw new Error(`${script} failed:\n${stderr}`);
  return JSON.parse(stdout);
}
