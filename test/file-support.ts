import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { solve } from 'marchline';
import { readProblem } from 'marchline/node';
import { scratchFolder } from './tools.js';

/** Writes a spec and the files that it names, and reads it. */
export function problemWith(spec, files = {}, folder = scratchFolder()) {
  for (const [name, content] of Object.entries({ ...files, 'p.json': JSON.stringify(spec) }))
    writeFileSync(join(folder, name), content);
  return readProblem(join(folder, 'p.json')).problem;
}

/** A field at rest on a grid of the unit interval, square or cube, whose nodes lie at (i + ½)/n. */
export function resting(initial, n = [5], more = {}) {
  const domain = Object.fromEntries(n.map((_, axis) => ['xyz'[axis], [0, 1]]));
  return { equations: 'u_t = 0', domain, space: { n }, initial, tspan: [0, 0], ...more };
}

/** The values that a run starts from, and its warnings. */
export function startOf(spec, files, folder) {
  const { final, warnings } = solve(problemWith(spec, files, folder));
  return { y: [...final.y], warnings };
}
