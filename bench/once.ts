/** One run in a process of its own, for its cold time and its memory. `coldRun` starts it. */
import { peakMegabytes } from './measure.js';
import { RACED } from './problems.js';

const { problem, n, rtol, options } = JSON.parse(process.argv[2]);
const began = performance.now();
const { stats } = RACED[problem as keyof typeof RACED].sized(n).run(rtol, options);
console.log(
  JSON.stringify({ ...stats, seconds: (performance.now() - began) / 1000, megabytes: peakMegabytes() }),
);
