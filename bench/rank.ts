/** One rank of a run under mpirun. It prints its time, its memory and its messages. */
import { joinRanks } from '../node/mpi/party.js';
import { World } from '../node/mpi/world.js';
import { runWith } from '../node/run.js';
import { peakMegabytes } from './measure.js';
import { RACED } from './problems.js';

const calls = { reduce: 0, exchange: 0 };
for (const name of ['reduce', 'exchange'] as const) {
  const original = World.prototype[name];
  World.prototype[name] = function (...args: unknown[]): void {
    calls[name]++;
    Reflect.apply(original, this, args);
  };
}

const { problem, n, rtol, options } = JSON.parse(process.argv[2]);
const grid = RACED[problem as keyof typeof RACED].sized(n);
const party = await joinRanks();
const began = performance.now();
const { stats } = await runWith(party, grid.make(n), grid.options(rtol, options));
const seconds = (performance.now() - began) / 1000;
console.log(JSON.stringify({ ...stats, ...calls, rank: party.rank, seconds, megabytes: peakMegabytes() }));
