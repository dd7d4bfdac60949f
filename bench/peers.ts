/** CVODE and SciPy as processes that write a final state and print their time. */
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { runPython } from './python.js';

export interface Timed {
  readonly y: Float64Array;
  readonly seconds: number;
}

/** Takes the problem, n, the end time, rtol and the peer's own setting. Nothing if the peer is missing. */
export type Peer = (args: readonly (string | number)[]) => Timed | undefined;

const LIBRARIES = ['sundials_cvode', 'sundials_nvecserial', 'sundials_sunlinsolspgmr', 'm'];

function readState(path: string): Float64Array {
  return new Float64Array(Uint8Array.from(readFileSync(path)).buffer);
}

export function cvode(folder: string): Peer {
  const [program, out] = ['cvode', 'cvode.bin'].map((name) => join(folder, name));
  const source = fileURLToPath(new URL('cvode.c', import.meta.url));
  const flags = ['-O3', '-march=native', '-ffast-math', source, '-o', program];
  if (spawnSync('gcc', [...flags, ...LIBRARIES.map((name) => `-l${name}`)]).status !== 0) {
    console.log('\nCVODE needs gcc and libsundials-dev, so its figures are left out.');
    return () => undefined;
  }
  return (args) => {
    const { status, stdout, stderr } = spawnSync(program, [...args.map(String), out], { encoding: 'utf8' });
    if (status !== 0) throw new Error(`cvode failed:\n${stderr}`);
    return { y: readState(out), seconds: JSON.parse(stdout).seconds };
  };
}

export function scipy(folder: string): Peer {
  const out = join(folder, 'scipy.bin');
  return (args) => {
    const result = runPython<{ seconds: number }>('scipy_peer.py', [...args.map(String), out]);
    return result && { y: readState(out), seconds: result.seconds };
  };
}
