/** A large grid on one rank and on two, with two threads for comparison. */
import { spawnSync } from 'node:child_process';
import type { Stats } from 'marchline';
import { benchPath, printTable } from './measure.js';
import { type Cost, output } from './peers.js';

type Report = Cost & Stats & Record<'rank' | 'reduce' | 'exchange', number>;

const LAYOUTS = [
  { ranks: 1, threads: 1 },
  { ranks: 2, threads: 1 },
  { ranks: 1, threads: 2 },
];
const FLAGS = [
  ...(process.getuid?.() === 0 ? ['--allow-run-as-root'] : []),
  ...'--oversubscribe --bind-to none --mca pml ob1 --mca btl self,vader'.split(' '),
  ...['--mca', 'oob_tcp_if_include', '127.0.0.1/8'],
];

function onRanks(problem: string, ranks: number, threads: number): Report[] {
  const trial = JSON.stringify({ problem, n: 100, rtol: 1e-4, options: { method: 'bdf', threads } });
  return output('mpirun', [...FLAGS, '-n', `${ranks}`, process.execPath, benchPath('rank.bundle.mjs'), trial])
    .trim()
    .split('\n')
    .map((line): Report => JSON.parse(line))
    .sort((a, b) => a.rank - b.rank);
}

export function mpi(): void {
  if (spawnSync('mpirun', ['--version']).status !== 0) {
    console.log('\nThe benchmark of ranks needs Open MPI, so it is left out.');
    return;
  }
  const rows = ['bratu', 'heat'].flatMap((problem) =>
    LAYOUTS.map(({ ranks, threads }) => {
      const reports = onRanks(problem, ranks, threads);
      const [{ seconds, steps, krylovIterations, reduce, exchange }] = reports;
      return {
        problem,
        ranks,
        threads,
        seconds,
        'peak MB of each rank': reports.map(({ megabytes }) => megabytes).join(', '),
        steps,
        'Krylov iterations': krylovIterations,
        reductions: reduce,
        exchanges: exchange,
      };
    }),
  );
  printTable('bdf at rtol 1e-4 on 100³, one run each', rows);
}
