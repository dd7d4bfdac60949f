import { models, ode, ros2, solve, steps, waveform } from 'marchline';
import { describe, expect, test } from 'vitest';
import { expandDerivatives } from '../src/equation/derivative.js';
import { coordinate, field } from '../src/equation/expression.js';
import { freeze } from '../src/equation/frozen.js';
import { scalarFunction } from '../src/equation/tape.js';
import { makeScope } from '../src/problem/vocabulary.js';
import { failure, maxDifference, references, refusal } from './support.js';

const grid = (n) => ({ kind: 'grid', n });
const GRIDS = references('grid');

/** The largest error at the stored nodes, relative to the maximum, and the solution. */
function runStored(name, T, options) {
  const { N, n, nu, indices, results } = GRIDS.find((entry) => entry.name === name);
  const { values, max } = results.find((result) => result.T === T);
  const problem = N
    ? models.burgers({ parameters: { nu }, space: grid(N) })
    : models[name.split('-')[0]]({ space: grid(n) });
  const solution = solve(problem, { tspan: [0, T], ...options });
  return {
    error:
      maxDifference(
        indices.map((i) => solution.final.y[i]),
        values,
      ) / max,
    ...solution,
  };
}

const STORED = [
  ['burgers-N500-nu3e-04', 1.5],
  ['burgers-N500-nu3e-05', 1.5],
  ['bratu3d-n20', 1e-4],
  ['heat3d-n12', 0.1],
];

describe.each([
  ['ros2', 1e-5],
  ['waveform', 1e-9],
])('%s at rtol %f', (method, rtol) => {
  test.each(STORED)('meets %s within 10 tolerances', (name, T) => {
    expect(runStored(name, T, { method, rtol, atol: rtol / 100 }).error).toBeLessThan(10 * rtol);
  });

  const heat = { T: 0.1, x: [0.5], u: [Math.exp(-0.1 * Math.PI ** 2) - Math.exp(-0.9 * Math.PI ** 2) / 2] };
  const stored = (name) => references('pde1d').find((entry) => entry.name === name);
  test.each([
    ['burgers', stored('burgers-nu3e-04-T1.5')],
    ['bratu', stored('bratu')],
    ['fisherKpp', stored('fisher-kpp-T5')],
    ['heat', heat],
  ])('meets %s on Chebyshev, and on a grid up to its error in space', (name, { x, u }) => {
    const errorOn = (space) => {
      const { final } = solve(models[name]({ space }), { method, rtol, atol: rtol / 100 });
      return maxDifference(
        x.map((point) => final.value('u', point)),
        u,
      );
    };
    expect(errorOn({ kind: 'chebyshev' })).toBeLessThan(10 * rtol);
    expect(errorOn(grid(2000))).toBeLessThan(10 * rtol + 2e-6);
  });
});

const PAPER = { splitting: 'frozen', blockSize: 7, samples: 100, residualTolerance: 1e-3 };

test.each([
  [500, 0.5, 5],
  [500, 1, 7],
  [500, 1.5, 10],
  [4000, 0.5, 5],
  [4000, 1, 8],
  [4000, 1.5, 11],
])(
  "with the paper's options, Burgers with N = %i to T = %f takes its %i iterations, within 1",
  (N, T, iterations) => {
    const { error, stats } = runStored(`burgers-N${N}-nu3e-04`, T, { method: waveform(PAPER), step: T });
    expect(stats.steps).toBe(1);
    expect(Math.abs(stats.nonlinearIterations - iterations)).toBeLessThanOrEqual(1);
    expect(error).toBeLessThan(1e-4);
  },
);

test.each([
  ['u*u_x', 2 * 7],
  ['dx(u^2)', 3 * 5 + 2 * 7],
  ['exp(u)*u_x/u', (Math.exp(2) * 7) / 2],
  ['u_x*u_x + u^3', 3 * 7 + 12 * 5],
])('%s freezes as the paper does', (text, value) => {
  const frozen = expandDerivatives(
    freeze(makeScope({}, ['u'], [[0, 1]]).expression({ text, label: 'text' })),
  );
  const leaves = ['value', 'direction'].flatMap((role) =>
    [0, 1].map((order) => field(0, [order, 0, 0], role)),
  );
  expect(scalarFunction(frozen, [...leaves, coordinate(0)])(2, 3, 5, 7, 0)).toBeCloseTo(value, 12);
});

test.each([undefined, grid(300)])("the splitting 'frozen' meets the tolerance on %j", (space) => {
  const problem = models.burgers({ parameters: { nu: 1e-2 }, space });
  const [frozen, exact] = [waveform({ splitting: 'frozen' }), 'radau'].map(
    (method) => solve(problem, { method, rtol: 1e-8 }).final,
  );
  expect(frozen.value('u', 0.7)).toBeCloseTo(exact.value('u', 0.7), 7);
});

describe('a window that does not contract', () => {
  const shock = models.burgers({
    parameters: { nu: 2e-3 },
    initial: 'sin(2*pi*x)',
    space: grid(400),
    tspan: [0, 3],
  });

  test('is cut', () => {
    const { final, stats } = solve(shock, { method: 'waveform', firstStep: 3 });
    expect(stats.rejectedSteps).toBeGreaterThan(0);
    expect(maxDifference(final.y, solve(shock, { rtol: 1e-8 }).final.y)).toBeLessThan(1e-6);
  });

  test('ends the run if it is fixed', () => {
    expect(failure(() => solve(shock, { method: 'waveform', step: 3 })).message).toMatch(/Shorten the step/);
  });
});

describe('a fixed window', () => {
  const wave = ode({ equations: "y' = 40*cos(40*t)", initial: 0, tspan: [0, 1] });

  test('gets samples until it is resolved, and is the dense output', () => {
    const solution = solve(wave, { method: 'waveform', step: 1, dense: true });
    for (const t of [0.1, 0.47, 1]) expect(solution.at(t).y[0]).toBeCloseTo(Math.sin(40 * t), 6);
    expect([solution.stats.steps, solution.warnings]).toEqual([1, []]);
  });

  test('warns if the samples asked for are too few', () => {
    expect(solve(wave, { method: waveform({ samples: 8 }), step: 1 }).warnings.join()).toMatch(
      /8 samples do not resolve/,
    );
  });
});

test('stops end windows', () => {
  expect([...steps(models.heat(), { method: 'waveform', stops: [0.033] })].map((state) => state.t)).toContain(
    0.033,
  );
});

test('what a method cannot serve is refused, with one that can', () => {
  const opaque = ode({ rhs: (_, y) => y, initial: [1], tspan: [0, 1] });
  expect(refusal(() => solve(opaque, { method: waveform({ splitting: 'frozen' }) }))).toMatch(
    /needs equations as text.*'radau'/,
  );
  expect(refusal(() => solve(opaque, { method: ros2({ gamma: 0.5 }) }))).toMatch(/cannot estimate its error/);
  expect(refusal(() => waveform({ blocksize: 3 }))).toMatch(/Did you mean "blockSize"/);
});
