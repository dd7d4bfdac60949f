import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ode, pde, solve, solveBvp, steadyState } from 'marchline';
import { readProblem, run, sweep } from 'marchline/node';
import { describe, expect, test } from 'vitest';
import { problemWith } from './file-support.js';
import { scratchFolder } from './tools.js';

const spaced = (low, high, n) => Array.from({ length: n }, (_, i) => low + ((high - low) * i) / (n - 1));
const area = ({ at, values }) =>
  at.slice(1).reduce((sum, x, i) => sum + ((x - at[i]) * (values[i] + values[i + 1])) / 2, 0);
const sampled = (f, low, high, n) => ({ at: spaced(low, high, n), values: spaced(low, high, n).map(f) });
const growth = (rate, q, end, more = {}) =>
  solve(ode({ equations: `y' = ${rate}`, tables: { q }, initial: 0, tspan: [0, end], ...more }));
const RAMP = { at: [0, 1], values: [0, 1] };

test('a particle of a battery under a tabulated current', () => {
  const [R, D, F, c0] = [5e-6, 1e-14, 96485, 25_000];
  const current = { at: [0, 600, 900, 1500, 1800], values: [2, 0, -1, 3, 3], between: 'step' };
  const { final } = solve(
    pde({
      equations: 'c_t = div(D*grad(c))',
      coordinates: 'spherical',
      domain: { r: [0, 'R'] },
      boundary: { r: ['c_r = 0', '-D*c_r = j(t)/F'] },
      parameters: { R, D, F },
      tables: { j: current },
      initial: c0,
      tspan: [0, 1800],
    }),
  );
  // Carslaw and Jaeger's series for a constant flux, over the roots of tan a = a, for each step of the current.
  const roots = spaced(1, 60, 60).map((n) => spaced(0, 1, 30).reduce((a) => n * Math.PI + Math.atan(a), 1));
  const drop = (s) => 3 * s + 0.2 - 2 * roots.reduce((sum, a) => sum + Math.exp(-a * a * s) / (a * a), 0);
  const steps = current.at
    .slice(0, -1)
    .map((t, i) => (current.values[i] - (current.values[i - 1] ?? 0)) * drop((D * (1800 - t)) / R ** 2));
  const surface = c0 - (R / (D * F)) * steps.reduce((a, b) => a + b);
  expect(final.value('c', R) / surface).toBeCloseTo(1, 5);
  expect(final.integral('c') / final.integral('1') / (c0 - (3 * 1500) / (F * R))).toBeCloseTo(1, 6);
});

describe('a table', () => {
  test("that is cubic has the values and slopes of SciPy's PchipInterpolator", () => {
    const q = { at: [0, 1, 1.5, 4, 4.2, 7], values: [0, 3, 3.1, -2, 5, 5.5], between: 'cubic' };
    const { final } = solve(
      pde({ equations: 'u_t = -u', domain: { x: [0, 7] }, tables: { q }, initial: 1, tspan: [0, 0] }),
    );
    for (const [x, value, slope] of [
      [0.4, 1.7239898734177215, 3.6266329113924045],
      [3, -0.2048, -2.9376],
      [4.1, 1.4875592417061383, 52.37559241706157],
      [6, 5.468479267130007, 0.08096078648114635],
    ])
      expect([final.value('q(x)', x), final.value('dx(q(x))', x)]).toEqual([
        expect.closeTo(value, 12),
        expect.closeTo(slope, 11),
      ]);
  });

  test('may decrease, hold text, and jump at a repeated point', () => {
    const q = { at: ['2*L', 'L', 'L', 0], values: [3, 3, 1, 0] };
    expect(growth('q(t)', q, 2, { parameters: { L: 1 } }).final.value('y')).toBeCloseTo(3.5, 12);
  });

  test('gives stops through any argument', () => {
    const q = { at: [0, 7, 7.01, 24], values: [0, 100, 0, 0], between: 'step' };
    const { final, warnings } = growth('q(mod(t/60, 24))', q, 72 * 60);
    expect([final.value('y'), warnings]).toEqual([expect.closeTo(180, 8), []]);
  });

  test('of 100,000 points costs few steps where it is smooth, and loses no pulse', () => {
    const q = sampled((t) => 2 + Math.sin(t) + (Math.abs(t - 7.3) < 3e-4 ? 1e4 : 0), 0, 20, 100_000);
    const { final, stats } = growth('q(t)', q, 20);
    expect(final.value('y') / area(q)).toBeCloseTo(1, 6);
    expect(stats.steps).toBeLessThan(200);
  });

  test('gives faces', () => {
    const k = { at: [0, 0.3, 1], values: [1, 0.01, 0.01], between: 'step' };
    const line = solveBvp({
      equations: "dx(k(x)*u') = 0",
      domain: { x: [0, 1] },
      conditions: ['u(0) = 0', 'u(1) = 1'],
      tables: { k },
    });
    const square = steadyState(
      pde({
        equations: 'u_t = div(k(x)*grad(u))',
        domain: { x: [0, 1], y: [0, 1] },
        boundary: { x: ['u = 0', 'u = 1'], y: 'u_n = 0' },
        tables: { k },
        initial: 0,
      }),
    );
    for (const value of [line.value('u', 0.5), square.value('u', 0.5, 0.5)])
      expect(value).toBeCloseTo(20.3 / 70.3, 10);
  });

  test.each(['linear', 'cubic', 'step'])(
    'of the state, %s, has a narrow peak that no step passes over',
    (between) => {
      const c = { at: [250, 273, 273.01, 273.02, 350], values: [2e3, 2e3, 3e7, 2e3, 2e3], between };
      const spec = { tables: { c }, initial: 260, tspan: [0, 400] };
      const body = solve(ode({ ...spec, equations: "T' = 1000/c(T)" }));
      const rod = solve(
        pde({ ...spec, equations: 'c(T)*T_t = T_xx + 1000', domain: { x: [0, 1] }, boundary: 'T_n = 0' }),
      );
      for (const value of [body.final.value('T'), rod.final.value('T', 0.3)])
        expect(value / 310.01).toBeCloseTo(1, 5);
    },
  );

  test('of the state may have many close steps, which are no chatter', () => {
    const q = { ...sampled((y) => 1 + Math.round(1e6 * (y - 1)), 1, 1.00004, 41), between: 'step' };
    expect(growth('q(y)', q, 2).final.value('y')).toBeCloseTo(42, 2);
  });

  test('of a field that scatters is averaged, with a warning, and keeps its area', () => {
    const k = sampled((u) => 2 + Math.sin(u) + 0.01 * Math.sin(1e9 * u * u), 0, 6, 10_000);
    const spec = {
      equations: 'u_t = dx(k(u)*u_x)',
      domain: { x: [0, 1] },
      boundary: { x: ['u = 0', 'u = 6'] },
    };
    const { final, warnings } = solve(pde({ ...spec, tables: { k }, initial: '6*x', tspan: [0, 1] }), {
      rtol: 1e-4,
    });
    const half = area({ at: k.at.slice(0, 5000), values: k.values }) / area(k);
    expect(final.value('u', half) / k.at[4999]).toBeCloseTo(1, 3);
    expect(warnings).toEqual([expect.stringMatching(/table k scatters/)]);
  });

  test('is held beyond its ends, with a warning only where the solution reads it there', () => {
    const { final, warnings } = growth('q(t)', RAMP, 2);
    expect([final.value('y'), warnings]).toEqual([
      expect.closeTo(1.5, 12),
      [expect.stringMatching(/table q runs from 0 to 1/)],
    ]);
    expect(growth('1 + q(y)', RAMP, 1).warnings).toHaveLength(1);
    expect(growth('1 - q(y)', RAMP, 100).warnings).toEqual([]);
    expect(growth('if(t < 1, q(t), 0) + (t >= 1)*q(t - 1)', RAMP, 2).warnings).toEqual([]);
    const spec = { equations: "u'' = q(x)", domain: { x: [0, 2] }, conditions: ['u(0) = 0', 'u(2) = 0'] };
    expect(solveBvp({ ...spec, tables: { q: RAMP } }).warnings).toEqual([expect.stringMatching(/table q/)]);
  });

  test.each([
    [{ at: [0, 2, 1], values: [0, 0, 0] }, /at\[2\], 1 after 2 is out of order/],
    [{ at: [0, 1, 1, 1], values: [0, 1, 2, 3] }, /three times/],
    [{ at: [0, 1], values: [0] }, /one value for each/],
    [{ at: [0], values: [0] }, /two different points/],
    [{ at: [0, 1], values: [0, Number.NaN] }, /values\[1\]/],
    [{ at: [0, 't'], values: [0, 1] }, /varies|unknown name/],
    [{ at: [0, 1], values: [0, 'q(0)'] }, /need that table/],
    [{ ...RAMP, between: 'spline' }, /cubic/],
    [{ file: 'q.csv' }, /only a problem file/],
  ])('with a mistake is refused: %j', (q, message) => {
    expect(() => growth('q(t)', q, 1)).toThrow(message);
  });
});

describe('a table in a file', () => {
  const LOG = 'time (s),volts,amps\n0,4,0\n1,4,2\n2,3,0\n';
  const spec = (q) => ({
    equations: "y' = k*q(t)",
    parameters: { k: 1 },
    tables: { q: { file: 'log.csv', ...q } },
    initial: 0,
    tspan: [0, 2],
  });
  const read = (q, text = LOG, folder = undefined) => problemWith(spec(q), { 'log.csv': text }, folder);

  test('is found by the names or the places of its columns', () => {
    expect(solve(read({ column: 'amps' })).final.value('y')).toBeCloseTo(2, 12);
    expect(solve(read({ column: 2, between: 'step' })).final.value('y')).toBeCloseTo(8, 12);
    expect(solve(read({ at: 'time' }, 'amps,time\n1,0\n3,2\n')).final.value('y')).toBeCloseTo(4, 12);
    expect(() => read({})).toThrow(/Choose one with column/);
    expect(() => read({}, 't,q\n0,1\n1,\n2,3\n')).toThrow(/log.csv:3: a value is missing/);
    expect(() => read({}, 't,q\n0,1\n2,1\n1,3\n')).toThrow(/log.csv:4: 1 after 2/);
  });

  test('is an input, is part of the identity of a checkpoint, and serves a sweep', async () => {
    const folder = scratchFolder();
    const [log, file, checkpoint] = ['log.csv', 'p.json', 'c.npz'].map((name) => join(folder, name));
    const problem = read({ column: 'amps' }, LOG, folder);
    await expect(run(problem, { out: log })).rejects.toThrow(/which is an input/);
    expect(readFileSync(log, 'utf8')).toBe(LOG);
    const [row] = await sweep(file, {
      vary: { k: [3] },
      out: join(folder, 'out'),
      format: 'csv',
      workers: 1,
    });
    expect(row.status).toBe('finished');
    await run(problem, { tspan: [0, 1], checkpoint });
    expect((await run(problem, { resume: checkpoint })).final.value('y')).toBeCloseTo(2, 12);
    writeFileSync(log, LOG.replace('1,4,2', '1,4,5'));
    await expect(run(readProblem(file).problem, { resume: checkpoint })).rejects.toThrow(/problem/);
  });
});

test("the words for data and special functions yield to a program's own names", () => {
  const words = ['gamma', 'noise', 'besselj', 'bessely', 'besseli', 'besselk', 'asinh', 'acosh', 'atanh'];
  for (const word of words) {
    const specs = [
      { equations: `y' = ${word}`, parameters: { [word]: 3 } },
      { equations: `y' = ${word}`, definitions: { [word]: '6*t' } },
      { equations: `y' = ${word}(t)`, functions: { [word]: (t) => 6 * t } },
      { equations: `y' = ${word}(t)`, tables: { [word]: { at: [0, 1], values: [0, 6] } } },
      { equations: [`y' = ${word}`, `${word}' = 6`], initial: { y: 0, [word]: 0 } },
    ];
    for (const spec of specs)
      expect(solve(ode({ initial: 0, tspan: [0, 1], ...spec })).final.value('y')).toBeCloseTo(3, 10);
  }
});
