import { models, pde } from 'marchline';
import { solve, steps } from 'marchline/node';
import { expect, test } from 'vitest';
import { teamOf } from '../node/threads.js';
import { borrowWorkspace } from '../src/kernels/pool.js';
import { refusal } from './support.js';
import { marchline } from './tools.js';

const PROBLEMS = {
  'Bratu with uneven shares': models.bratu3d({ space: { n: [21, 23, 25] }, tspan: [0, 2e-5] }),
  'heat on periodic lines': models.heat3d({ space: { n: [24, 21, 19] }, tspan: [0, 0.01] }),
  'two fields in 2D, one calling JavaScript': pde({
    equations: ['u_t = lap(u) + v - f(u)', 'v_t = lap(v)/10 - u*v'],
    functions: { f: (u) => u ** 3 },
    domain: { x: [0, 1], y: [0, 1] },
    boundary: {
      x: 'periodic',
      y: [
        ['u = 1', 'v_y = 0'],
        ['u_y = -u^4', 'v = 0'],
      ],
    },
    initial: { u: '1 + sin(2*pi*x)*y*(1 - y)^2', v: '1 - y^2' },
    space: { kind: 'grid', n: [97, 90] },
    tspan: [0, 0.05],
  }),
};

test.each(Object.entries(PROBLEMS))('the number of threads changes no bit of %s', (_, problem) => {
  for (const method of ['radau', 'bdf', 'waveform']) {
    const [one, ...others] = [1, 2, 3].map((threads) =>
      solve(problem, { method, rtol: 1e-3, atol: 1e-3, threads }),
    );
    for (const { final, stats } of others) {
      expect(Buffer.from(final.y.buffer).equals(Buffer.from(one.final.y.buffer))).toBe(true);
      expect({ ...stats, seconds: 0 }).toEqual({ ...one.stats, seconds: 0 });
    }
  }
});

test('a helper does its share, also after the memory has grown', () => {
  const workspace = borrowWorkspace();
  const { arena } = workspace;
  // The main thread's calls go through this routine's `call`, and a helper's do not.
  let own = 0;
  const fill = { ...arena.routines.fill, call: (...args) => [own++, arena.routines.fill.call(...args)] };
  for (const length of [1e5, 8e6]) {
    const x = workspace.vector(length);
    do {
      own = 0;
      x.fill(0);
      teamOf(2).run(fill, arena.pages, [length, x.byteOffset, 7]);
    } while (own === 2);
    expect([x[0], x[length - 1]]).toEqual([7, 7]);
  }
  workspace.release();
});

test('runs with different numbers of threads may take turns', () => {
  const problem = PROBLEMS['Bratu with uneven shares'];
  const [a, b] = [2, 3].map((threads) => steps(problem, { rtol: 1e-2, threads }));
  for (let i = 0; i < 3; i++) expect(a.next().value.y).toEqual(b.next().value.y);
  for (const run of [a, b]) run.return();
});

test('the process ends although it has used threads', () => {
  const { status, stdout } = marchline('run', 'bratu3d', '--n', '22', '--rtol', '1e-2', '--threads', '2');
  expect([status, stdout]).toEqual([0, expect.stringContaining('10648 unknowns')]);
});

test.each([0, 1.5, 65, '2'])('threads: %o is refused', (threads) => {
  expect(refusal(() => solve(models.heat(), { threads }))).toMatch(/threads must be/);
});
