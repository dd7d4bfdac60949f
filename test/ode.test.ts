import { ode, solve } from 'marchline';
import { describe, expect, test } from 'vitest';
import { findPattern } from '../src/ode/pattern.js';
import { failure, IMPLICIT_METHODS, maxDifference, refusal } from './support.js';

const { sin, cos, exp, PI } = Math;

/** Diffusion on an m×n lattice with zero walls, from its slowest mode, and what is left of that at t = 0.05. */
function diffusion(m, n = 1) {
  const [a, b] = [(m + 1) ** 2, n > 1 ? (n + 1) ** 2 : 0];
  const rhs = (_, y, out) => {
    for (let k = 0; k < m * n; k++) {
      const across = (k % n > 0 ? y[k - 1] : 0) + (k % n < n - 1 ? y[k + 1] : 0) - 2 * y[k];
      out[k] = a * ((k >= n ? y[k - n] : 0) + (k + n < m * n ? y[k + n] : 0) - 2 * y[k]) + b * across;
    }
  };
  const initial = Float64Array.from(
    { length: m * n },
    (_, k) => sin((PI * (Math.floor(k / n) + 1)) / (m + 1)) * sin((PI * ((k % n) + 1)) / (n + 1)),
  );
  const rate = 4 * a * sin(PI / (2 * m + 2)) ** 2 + 4 * b * sin(PI / (2 * n + 2)) ** 2;
  return {
    spec: { rhs, initial, tspan: [0, 0.05] },
    exact: initial.map((value) => value * exp(-0.05 * rate)),
    a,
  };
}

function expectSolved({ spec, exact }, hints = {}) {
  const { final, stats } = solve(ode({ ...spec, ...hints }));
  expect(maxDifference(final.y, exact)).toBeLessThan(1e-6);
  return stats;
}

describe('without hints', () => {
  test('a band is found in a few probes, and factored', () => {
    const stats = expectSolved(diffusion(20_000));
    expect(stats.rhsEvaluations).toBeLessThan(400);
    expect(stats.krylovIterations).toBe(0);
  });

  test('a wider pattern is found, and preconditions GMRES', () => {
    const stats = expectSolved(diffusion(70, 70));
    expect(stats.rhsEvaluations).toBeLessThan(600);
    expect(stats.krylovIterations).toBeGreaterThan(0);
  });

  test('the pattern is exact, also where y is zero', () => {
    const reads = (i) => [i, (7 * i + 3) % 300, (i + 150) % 300];
    const rhs = (_, y, out) => out.set(y.map((_, i) => reads(i).reduce((product, j) => product * y[j], 1)));
    const { starts, columns } = findPattern(rhs, 0, new Float64Array(300));
    for (let i = 0; i < 300; i++)
      expect(new Set(columns.subarray(starts[i], starts[i + 1]))).toEqual(new Set(reads(i)));
  });

  // Each component is drawn to the mean, which stays ½, from the time `from` on.
  test.each([
    ['dense', 600, -1],
    ['proves wrong', 600, 0.5],
    ['proves wrong on a small system', 50, 0.5],
  ])('products are differences where the pattern is %s', (_, size, from) => {
    const rhs = (t, y) => {
      const mean = y.reduce((a, b) => a + b) / size;
      return y.map((value) => (t > from ? 1e6 * (mean - value) : 0) + cos(t));
    };
    const initial = Array.from({ length: size }, (_, i) => i % 2);
    const { final, stats } = solve(ode({ rhs, initial }), { tspan: [0, 1], stops: [0.5] });
    expect(
      maxDifference(
        final.y,
        initial.map(() => 0.5 + sin(1)),
      ),
    ).toBeLessThan(1e-5);
    expect(stats.steps).toBeLessThan(100);
  });
});

describe('hints', () => {
  const problem = diffusion(60);
  const { a } = problem;
  const entry = (i, j) => [-2 * a, a][Math.abs(i - j)] ?? 0;
  const rows = Array.from({ length: 60 }, (_, i) => Array.from({ length: 60 }, (_, j) => entry(i, j)));
  const sparsity = rows.map((row) => [...row.keys()].filter((j) => row[j] !== 0));

  test.each([
    ['bandwidth', { bandwidth: [1, 1] }],
    ['a bandwidth that is too narrow', { bandwidth: [0, 1] }],
    ['sparsity', { sparsity }],
    ['sparsity as a mask', { sparsity: rows.map((row) => row.map((value) => +(value !== 0))) }],
    ['a jacobian that returns rows', { jacobian: () => rows }],
    ['a jacobian that fills', { jacobian: (_t, _y, out) => out.set(rows.flat()) }],
    ['a sparse jacobian', { sparsity, jacobian: (_t, _y, out) => out.set(rows.flat().filter(Boolean)) }],
    ['a preconditioner', { preconditioner: (_t, _y, sigma) => (b) => b.map((value) => value / sigma) }],
  ])('%s serves', (_, hints) => {
    expect(expectSolved(problem, hints).steps).toBeLessThan(60);
  });

  test('save evaluations', () => {
    const evaluations = (hints) => expectSolved(problem, hints).rhsEvaluations;
    expect(evaluations({ bandwidth: [1, 1] })).toBeLessThan(evaluations({}));
    expect(evaluations({ jacobian: () => rows })).toBeLessThan(evaluations({ bandwidth: [1, 1] }));
  });
});

describe.each(IMPLICIT_METHODS)('%s', (method) => {
  const run = (spec, options) => solve(ode(spec), { method, tspan: [0, 1], ...options });

  test('takes a right-hand side that returns one array, and writes to y', () => {
    const reused = [0, 0];
    const rhs = (_, y) => {
      [reused[0], reused[1]] = [y[1], -y[0]];
      y.fill(99);
      return reused;
    };
    expect(maxDifference(run({ rhs, initial: [0, 1] }).final.y, [sin(1), cos(1)])).toBeLessThan(1e-5);
  });

  test('resolves a constraint between steps', () => {
    const solution = run(
      { equations: ["a' = 3*t^2", '0 = a - b'], initial: { a: 0, b: 0 } },
      { dense: true },
    );
    for (const t of [0.13, 0.5, 0.97]) expect(solution.at(t).value('b')).toBeCloseTo(t ** 3, 5);
  });

  test.each([
    ['diagonal', [2, 0], (t, y) => [2 * y[1], y[1] - cos(t)]],
    [
      'regular',
      [
        [2, 1],
        [0, 3],
      ],
      (t, y) => [2 * y[1] - sin(t), -3 * y[0]],
    ],
    [
      'singular',
      [
        [1, 1],
        [2, 2],
      ],
      (t, y) => [y[1] - y[0], 2 * (y[1] - y[0]) + y[1] - cos(t)],
    ],
  ])('takes a %s mass matrix', (_, mass, rhs) => {
    expect(maxDifference(run({ rhs, mass, initial: [0, 1] }).final.y, [sin(1), cos(1)])).toBeLessThan(1e-5);
  });

  test('takes a tolerance for each component, and none at all for one that stays zero', () => {
    const { y } = run({ rhs: (_, [a]) => [-a, 0], initial: [1, 0] }, { atol: [1e-9, 0] }).final;
    expect(y).toEqual(Float64Array.of(y[0], 0));
    expect(y[0]).toBeCloseTo(exp(-1), 5);
  });
});

test('text may use parameters, definitions and functions', () => {
  const spec = {
    equations: ["x' = w*v", 'v_t = force'],
    parameters: { w: 2 },
    definitions: { force: 'spring(x)' },
  };
  const { final } = solve(ode({ ...spec, functions: { spring: (x) => -2 * x }, initial: { v: 1, x: 0 } }), {
    tspan: [0, 1],
  });
  expect(maxDifference(final.y, [cos(2), sin(2)])).toBeLessThan(1e-6);
});

test('a right-hand side of the wrong length is reported, with t', () => {
  const error = failure(() => solve(ode({ rhs: () => [1, 2, 3], initial: [0, 0] }), { tspan: [2, 3] }));
  expect([error.code, error.t]).toEqual(['callback', 2]);
  expect(error.message).toMatch(/at t = 2, rhs returned 3 values, but the length must be 2/);
});

test('a right-hand side that throws is reported, with t and its error as the cause', () => {
  const cause = new RangeError('off the table');
  const rhs = (t) => {
    if (t > 0.5) throw cause;
    return [1];
  };
  const error = failure(() => solve(ode({ rhs, initial: [0] }), { tspan: [0, 1] }));
  expect(error).toMatchObject({
    code: 'callback',
    cause,
    message: expect.stringMatching(/rhs, called with t = 0\.5.*off the table/),
  });
  expect(error.partial.final.y[0]).toBeCloseTo(error.t, 10);
  expect(error.t).toBeGreaterThan(0.3);
});

test.each([
  [{ initial: [1, Number.NaN] }, /initial\[1\] must be a finite number/],
  [{ mass: [1, 2, 3] }, /mass must be a diagonal of 2/],
  [{ bandwidth: 1 }, /\[lower, upper\]/],
  [{ sparsity: [[0], [2]] }, /sparsity\[1\]\[0\]/],
  [{ jacobain: 1 }, /Did you mean "jacobian"/],
  [{ parameters: {} }, /unknown key "parameters" in a spec with rhs/],
])('the spec %j is refused', (change, message) => {
  expect(refusal(() => ode({ rhs: (_, y) => y, initial: [1, 2], ...change }))).toMatch(message);
});

test('a mask with two columns is not taken for lists of indices', () => {
  const problem = ode({
    rhs: (_, y) => [-1e6 * (y[0] - y[1]), -y[1]],
    sparsity: [
      [1, 1],
      [0, 1],
    ],
    jacobian: (_t, _y, out) => out.set([-1e6, 1e6, -1]),
    initial: [1, 1],
  });
  expect(solve(problem, { tspan: [0, 1] }).final.y[0]).toBeCloseTo(Math.exp(-1), 5);
});

test('bdf tells that the right-hand side is not finite after a stop', () => {
  const problem = ode({ equations: "y' = sqrt(1 - t)", initial: 0 });
  expect(failure(() => solve(problem, { method: 'bdf', tspan: [0, 2], stops: [1] })).code).toBe('not-finite');
});
