/** The time to an error against CVODE and SciPy, each side at its best tolerance. */
import type { ThreadedOptions } from 'marchline/node';
import { median, printTable } from './measure.js';
import { coldRun, cvode, type Peer, scipy } from './peers.js';
import { BRATU, BURGERS, type GridProblem, HEAT } from './problems.js';

const TARGETS = [1e-5, 1e-8];
const METHODS = ['bdf', 'radau', 'waveform'] as const;
/** The entrants take turns, so that a change in the machine's speed meets them all. */
const ROUNDS = 5;
/** A run of this many seconds is not repeated. */
const LONG = 2;
/** A shorter one is, for so many, and the first half is dropped: after a peer is forked, every page of ours faults once. */
const [SHORT, REPEATED] = [0.15, 1];

/** Each with the peers' best settings. SciPy's implicit methods take minutes in 3D. */
const RACES = [
  { problem: BURGERS, ofCvode: ['plain'], ofScipy: 'LSODA' },
  { problem: BRATU, ofCvode: ['plain', 'line'], ofScipy: 'RK45' },
  { problem: HEAT, ofCvode: ['plain', 'line'], ofScipy: 'RK45' },
];

/** One side, at the loosest tolerance that reaches the error. */
interface Entrant {
  readonly rtol: number;
  /** The seconds of one run, and those measured so far. */
  time(): number;
  readonly times: number[];
}

function ours(
  problem: GridProblem,
  target: number,
  method: (typeof METHODS)[number],
): (Entrant & { options: ThreadedOptions })[] {
  const { rtol } = problem.toleranceFor(
    target,
    (trial) => problem.run(trial, { method, threads: 2 }).final.y,
  );
  return [1, 2].map((threads) => ({
    options: { method, threads },
    rtol,
    times: [],
    time(): number {
      const began = performance.now();
      problem.run(rtol, { method, threads });
      return (performance.now() - began) / 1000;
    },
  }));
}

function theirs(
  problem: GridProblem,
  target: number,
  peer: Peer,
  setting: string,
): Entrant & { megabytes: number } {
  let last: ReturnType<Peer>;
  const { rtol } = problem.toleranceFor(target, (trial) => {
    last = peer(problem, trial, setting);
    return last?.y ?? problem.reference;
  });
  const time = (): number => peer(problem, rtol, setting)?.seconds ?? Number.NaN;
  return { rtol, time, times: [last?.seconds ?? Number.NaN], megabytes: last?.megabytes ?? Number.NaN };
}

function measure(entrants: readonly Entrant[]): void {
  for (let round = 0; round < ROUNDS; round++) {
    for (const { time, times } of entrants) {
      if (times.some((seconds) => !(seconds < LONG))) continue;
      const began = performance.now();
      const runs = [time()];
      while (runs[0] < SHORT && performance.now() - began < 1000 * REPEATED) runs.push(time());
      times.push(median(runs.slice(runs.length >> 1)));
    }
  }
}

function fastest<T extends Entrant>(entrants: readonly T[]): T {
  return entrants.reduce((a, b) => (median(b.times) < median(a.times) ? b : a));
}

export function race(): void {
  const [c, python] = [cvode(), scipy()];
  const results = RACES.flatMap(({ problem, ofCvode, ofScipy }) =>
    TARGETS.map((target) => {
      const own = METHODS.map((method) => ours(problem, target, method));
      const variants = ofCvode.map((setting) => theirs(problem, target, c, setting));
      const other = theirs(problem, target, python, ofScipy);
      measure([...own.flat(), ...variants, other]);
      const best = [0, 1].map((i) => fastest(own.map((pair) => pair[i])));
      return {
        label: { problem: problem.name, error: target },
        problem,
        own,
        best,
        rival: fastest(variants),
        other,
      };
    }),
  );
  const pair = (values: number[]): string => values.map((value) => Number(value.toPrecision(2))).join(' / ');
  printTable(
    'Seconds to a relative error; ours on 1 / 2 threads',
    results.map(({ label, own, best, rival, other }) => ({
      ...label,
      ...Object.fromEntries(
        METHODS.map((method, i) => [method, pair(own[i].map(({ times }) => median(times)))]),
      ),
      CVODE: pair([median(rival.times)]),
      SciPy: pair([median(other.times)]),
      'our best ÷ CVODE': pair(best.map(({ times }) => median(times) / median(rival.times))),
    })),
  );
  printTable(
    'Our best method in a fresh process, on 1 / 2 threads, and the peak memory of each process',
    results.map(({ label, problem, best, rival, other }) => {
      const cold = best.map(({ rtol, options }) => coldRun(problem, rtol, options));
      return {
        ...label,
        'cold seconds': pair(cold.map(({ seconds }) => seconds)),
        MB: pair(cold.map(({ megabytes }) => megabytes)),
        'CVODE, MB': rival.megabytes,
        'SciPy, MB': other.megabytes,
      };
    }),
  );
}
