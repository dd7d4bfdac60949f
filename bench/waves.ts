/** One run of the cube with many waves in a process of its own, for its memory. `growth` starts it. */
import { pde, solve } from 'marchline';
import { waves } from './boxes.js';
import { peakMegabytes } from './measure.js';

const problem = pde(waves(Number(process.argv[2])));
const run = (): ReturnType<typeof solve> => solve(problem, { rtol: 1e-4 });
run();
const { final, stats } = run();
console.log(JSON.stringify({ ...stats, unknowns: final.space.unknowns, megabytes: peakMegabytes() }));
