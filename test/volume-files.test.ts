import { join } from 'node:path';
import { pde } from 'marchline';
import { run, solve } from 'marchline/node';
import { expect, test } from 'vitest';
import { maxDifference } from './support.js';
import { scratchFolder } from './tools.js';

const folder = scratchFolder();

test('a run that went to volumes writes its files, and resumes on them', async () => {
  const problem = pde({
    equations: 'u_t = -u*u_x',
    domain: { x: [0, 2] },
    boundary: 'u = 0',
    initial: 'sin(pi*x)',
    space: { maxUnknowns: 400 },
  });
  const checkpoint = join(folder, 'shock.checkpoint');
  const out = ['nc', 'csv', 'html', 'png'].map((extension) => join(folder, `shock.${extension}`));
  await run(problem, { tspan: [0, 0.5], checkpoint, out });
  const { final } = await run(problem, { tspan: [0, 0.8], resume: checkpoint });
  expect(final.space).toEqual({ kind: 'volumes', unknowns: 400 });
  expect(final.value('u', 0.7)).toBeCloseTo(solve(problem, { tspan: [0, 0.8] }).final.value('u', 0.7), 6);
});

test('the number of threads changes no bit of volumes', () => {
  const problem = pde({
    equations: 'u_t + div([u^2/2, u]) = 0',
    domain: { x: [0, 1], y: [0, 1] },
    boundary: 'periodic',
    initial: 'if((x - 0.5)^2 + (y - 0.5)^2 < 0.1, 1, 0)',
    space: { kind: 'volumes', n: 192 },
  });
  const [one, two] = [1, 2].map((threads) => solve(problem, { tspan: [0, 0.02], threads }).final.y);
  expect(maxDifference(one, two)).toBe(0);
});
