import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { compare } from 'marchline';
import { run, solve } from 'marchline/node';
import { describe, expect, test } from 'vitest';
import { readCheckpoint } from '../node/checkpoint.js';
import { CUBE, errorsOf, INSULATED, inBox, MODE, mode, QUENCH, quench, sides } from './box-support.js';
import { SHOCK, SHOCK_VALUES } from './interval-support.js';
import { scratchFolder } from './tools.js';

/** Runs to a time, and from the checkpoint there to the end. */
async function resumed(spec, middle, end, options = {}) {
  const [problem, checkpoint] = [inBox(spec), join(scratchFolder(), 'c')];
  await run(problem, { tspan: [0, middle], checkpoint, ...options });
  const { kind } = readCheckpoint(checkpoint, problem).resolution;
  return { kind, ...(await run(problem, { tspan: [0, end], resume: checkpoint, ...options })) };
}

describe('a checkpoint resumes', () => {
  test('with the heat that a side stores', async () => {
    const boundary = { x: ['u_n = 0', 'u_t = -u_n'], y: 'u_n = 0' };
    const { final } = await resumed({ equations: 'u_t = lap(u)', boundary, initial: 'x^2' }, 0.1, 30);
    expect(final.value('u', 0.5, 0.5)).toBeCloseTo(2 / 3, 6);
  });

  test('on the mesh of a box', async () => {
    const { kind, final, warnings } = await resumed(QUENCH, 0.002, 0.01);
    expect([kind, warnings]).toEqual(['elements', []]);
    expect(errorsOf(final, quench(0.01)).largest).toBeLessThan(1e-5);
  });

  test.each([
    [0.05, 'fourier'],
    [0.5, 'elements'],
  ])('on a periodic axis from t = %f, on %s', async (middle, wanted) => {
    const { kind, final } = await resumed(
      { ...SHOCK, domain: { x: [0, 2] }, boundary: { x: 'periodic' } },
      middle,
      1,
      { rtol: 1e-4 },
    );
    expect(kind).toBe(wanted);
    for (const [x, value] of SHOCK_VALUES) expect(final.value('u', x)).toBeCloseTo(value, 3);
  });

  test('on the grid that a run has fallen back on', async () => {
    const spec = {
      equations: 'u_t = div(if(x^2 + y^2 < 0.3, 1, 0.1)*grad(u))',
      boundary: INSULATED,
      initial: 'max(0, 0.25 - x^2 - y^2)',
    };
    const { kind, final, states } = await resumed(spec, 0.01, 0.02, { rtol: 1e-3 });
    expect([kind, final.space.unknowns, final.y.length]).toEqual(['grid', 128 ** 2, 64 ** 2]);
    expect(final.integral('u')).toBeCloseTo(states[0].integral('u'), 5);
  });

  test('on the default grid, where a fixed step kept that', async () => {
    const { kind, final, warnings } = await resumed(MODE, 0.1, 0.2, { step: 0.05 });
    expect([kind, final.space.unknowns, warnings]).toEqual(['grid', 4096, []]);
  });
});

test('data files hold the default lattice, or the points asked for, with the values of the full solution', async () => {
  for (const [points, count] of [
    [undefined, 64],
    [11, 11],
  ]) {
    const path = join(scratchFolder(), 'a.csv');
    await run(inBox(MODE), { tspan: [0, 1], out: [path], snapshots: 2, points });
    const rows = readFileSync(path, 'utf8')
      .trim()
      .split('\n')
      .slice(1)
      .map((line) => line.split(',').map(Number));
    expect(rows.length).toBe(2 * count ** 2);
    expect(Math.max(...rows.map(([t, x, y, u]) => Math.abs(u - mode(t)(x, y))))).toBeLessThan(1e-6);
  }
});

test('compare measures runs whose meshes differ', () => {
  const reference = solve(inBox(QUENCH), { tspan: [0, 0.01], rtol: 1e-8 });
  const runs = compare(inBox(QUENCH), {
    tspan: [0, 0.01],
    methods: ['radau'],
    tolerances: [1e-2, 1e-5],
    reference,
  });
  expect(runs.map(({ error, rtol }) => error < rtol)).toEqual([true, true]);
  expect(runs[1].error).toBeLessThan(runs[0].error);
});

test('the number of threads changes no bit', () => {
  const problem = inBox({
    ...QUENCH,
    equations: 'u_t = lap(u) - u^2',
    domain: CUBE,
    boundary: sides('u = 0', 3),
    initial: 'sin(3*pi*x)*sin(3*pi*y)*sin(3*pi*z)',
  });
  const [one, three] = [1, 3].map(
    (threads) => solve(problem, { tspan: [0, 1e-3], rtol: 1e-6, maxStep: 1e-3, threads }).final,
  );
  expect(one.space.unknowns).toBeGreaterThan(8192);
  expect(Buffer.from(one.y.buffer).equals(Buffer.from(three.y.buffer))).toBe(true);
});
