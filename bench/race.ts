/** The time to an error against CVODE and SciPy, each side at its best tolerance. */
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { printTable } from './measure.js';
import { cvode, type Peer, scipy } from './peers.js';
import { BRATU, BURGERS, type GridProblem, HEAT } from './problems.js';

const TARGETS = [1e-5, 1e-8];
const METHODS = ['bdf', 'radau'] as const;

/** Each with the peers' name for it and their best settings. SciPy's implicit methods take minutes in 3D. */
const RACES = [
  { problem: BURGERS, name: 'burgers', n: 4000, ofCvode: ['plain'], ofScipy: 'LSODA' },
  { problem: BRATU, name: 'bratu', n: 40, ofCvode: ['plain', 'line'], ofScipy: 'RK45' },
  { problem: HEAT, name: 'heat', n: 40, ofCvode: ['plain', 'line'], ofScipy: 'RK45' },
];

/** The median of three runs, or one long run, at the loosest tolerance that reaches the error. NaN without the peer. */
function timeTo(problem: GridProblem, target: number, run: (rtol: number) => ReturnType<Peer>): number {
  let last: ReturnType<Peer>;
  const { rtol } = problem.toleranceFor(target, (trial) => {
    last = run(trial);
    return last?.y ?? problem.reference;
  });
  if (!last) return Number.NaN;
  if (last.seconds > 2) return last.seconds;
  return [last, run(rtol), run(rtol)].map((timed) => timed?.seconds ?? Number.NaN).sort((a, b) => a - b)[1];
}

export function race(): void {
  const folder = mkdtempSync(join(tmpdir(), 'marchline-'));
  try {
    const [c, python] = [cvode(folder), scipy(folder)];
    const rows = RACES.flatMap(({ problem, name, n, ofCvode, ofScipy }) =>
      TARGETS.map((target) => {
        const timeOf = (peer: Peer, setting: string): number =>
          timeTo(problem, target, (rtol) => peer([name, n, problem.end, rtol, setting]));
        const ours = METHODS.map((method) => problem.timeTo(target, method).seconds);
        const theirs = Math.min(...ofCvode.map((setting) => timeOf(c, setting)));
        return {
          problem: problem.name,
          error: target,
          ...Object.fromEntries(METHODS.map((method, i) => [method, ours[i]])),
          CVODE: theirs,
          'our best / CVODE': Math.min(...ours) / theirs,
          SciPy: target === TARGETS[0] ? timeOf(python, ofScipy) : '–',
        };
      }),
    );
    printTable('Seconds to a relative error', rows);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
