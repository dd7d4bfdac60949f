import { findRoot, models, ode, pde, steadyState } from 'marchline';
import { describe, expect, test } from 'vitest';
import { nodalError } from './nodal.js';
import { failure, maxDifference, refusal } from './support.js';

const { sin, PI, tanh } = Math;
const grid = (n) => ({ kind: 'grid', n });

test.each([
  [undefined, 13],
  [grid(2000), 5],
])('Bratu settles on %j to its closed form', (space, digits) => {
  const result = steadyState(models.bratu({ parameters: { beta: 0.875 }, space }));
  expect(result.value('u', 0)).toBeCloseTo(2 * Math.log(Math.cosh(1.137963415709587)), digits);
  expect(result.residual).toBeLessThan(1e-7);
});

test.each([undefined, grid(100)])('on %j a singular problem keeps what its evolution conserves', (space) => {
  const result = steadyState(
    models.heat({ boundary: { x: ['u_x = 0', 'u_x = 0'] }, initial: '2 + cos(pi*x)', space }),
  );
  expect(result.value('u', 0.3)).toBeCloseTo(2, 6);
});

test('a singular problem keeps its integral from zero data too', () => {
  const problem = pde({
    equations: 'u_t = dx((1 + x)*u_x) + u_yy + cos(pi*x)',
    domain: { x: [0, 1], y: [0, 1] },
    boundary: { x: ['u_x = 0', 'u_x = 0'], y: 'periodic' },
    initial: 0,
  });
  expect(steadyState(problem).integral('u')).toBeCloseTo(0, 8);
});

test('an ODE finds its equilibrium', () => {
  const exchange = ode({ equations: ["a' = b - a^2", "b' = a^2 - b"], initial: { a: 6, b: 0 } });
  expect(maxDifference(steadyState(exchange).y, [2, 4])).toBeLessThan(1e-8);
});

test('where Newton stalls, steps in pseudo-time take over', () => {
  expect(steadyState(ode({ equations: "y' = 3*y - y^3 - 2.5", initial: 1 })).y[0]).toBeCloseTo(-2.0536, 3);
});

test('a problem with no steady state says so', () => {
  expect(
    failure(() => steadyState(models.bratu({ parameters: { beta: 2 }, space: grid(50) }))).message,
  ).toMatch(/no solution was found/);
});

const square = (equations, n, more = {}) =>
  pde({
    equations,
    domain: { x: [0, 1], y: [0, 1] },
    boundary: { x: ['u = 0', 'u = 0'], y: ['u = 0', 'u = 0'] },
    initial: 0,
    space: grid(n),
    ...more,
  });

const PAPER = {
  Poisson: square('u_t = lap(u) + 2*pi^2*sin(pi*x)*sin(pi*y)', 29),
  'convection and diffusion': square('u_t = lap(u) - 50*u_x - 50*u_y + 10', 29),
  'nonlinear diffusion': square('u_t = dx((1 + u^2)*u_x) + dy((1 + u^2)*u_y) - u + 4*pi^2', 29),
  Burgers: square('u_t = 0.02*(lap(u) - lap(U)) - u*(u_x + u_y) + U*(U_x + U_y)', 59, {
    definitions: { U: 'x*y*tanh((1 - x)/0.02)*tanh((1 - y)/0.02)' },
  }),
};

describe.each(Object.entries(PAPER))('ARDM on %s', (name, problem) => {
  const newton = steadyState(problem);

  test("agrees with Newton's method, and ILU(0) saves evaluations", () => {
    const counts = ['none', 'jacobi', 'ilu', 'auto'].map((preconditioner) => {
      const result = steadyState(problem, { method: 'ardm', preconditioner });
      expect(result.residual).toBeLessThan(1e-8);
      expect(maxDifference(result.y, newton.y)).toBeLessThan(1e-8);
      return result.stats.rhsEvaluations;
    });
    // Poisson's source is an eigenvector, which favours the plain iteration.
    if (name !== 'Poisson') expect(counts[2]).toBeLessThan(counts[0] / 2);
  });

  const exact = {
    Poisson: (_, x, y) => sin(PI * x) * sin(PI * y),
    Burgers: (_, x, y) => x * y * tanh(50 - 50 * x) * tanh(50 - 50 * y),
  }[name];
  if (exact) test('is near the closed form', () => expect(nodalError(newton, exact)).toBeLessThan(0.03));
});

describe('findRoot', () => {
  test.each(['ardm', 'nesterov', 'pseudo-time'])('%s does not take a small scale for a root', (method) => {
    expect(findRoot(([u]) => [1e-15 * (u - 2)], [1], { method }).root[0]).toBeCloseTo(2, 7);
  });

  const [n, h] = [29, 1 / 30];
  const elliptic = (phi) => (u, out) => {
    const w = u.map(phi);
    const at = (i, j) => (i < 0 || j < 0 || i >= n || j >= n ? 0 : w[i * n + j]);
    for (let k = 0; k < n * n; k++) {
      const [i, j] = [Math.floor(k / n), k % n];
      out[k] =
        4 * w[k] - at(i - 1, j) - at(i + 1, j) - at(i, j - 1) - at(i, j + 1) + h * h * (u[k] - 4 * PI ** 2);
    }
  };
  const f = elliptic((u) => u + u ** 3 / 3);
  const start = findRoot(
    elliptic((u) => u),
    new Float64Array(n * n),
  ).root;
  const evaluations = (options) => {
    const { root, residual, stats } = findRoot(f, start, { tolerance: 1e-8, ...options });
    const out = new Float64Array(n * n);
    f(root, out);
    expect(Math.hypot(...out)).toBeCloseTo(residual, 14);
    expect(residual).toBeLessThan(1e-8);
    return stats.rhsEvaluations;
  };

  test('takes at most 700 evaluations by ARDM, far fewer than by pseudo-time', () => {
    expect(evaluations({ method: 'ardm', alpha: 0.015 })).toBeLessThanOrEqual(700);
    expect(evaluations({ method: 'pseudo-time', alpha: 0.015 })).toBeGreaterThan(15_000);
  });

  test.each([
    { method: 'newton' },
    { method: 'nesterov', alpha: 0.015 },
    { method: 'ardm' },
    { method: 'ardm', alpha: 100 },
    { method: 'ardm', preconditioner: 'ilu' },
    { method: 'ardm', preconditioner: (u) => (r) => r.map((value, k) => value / (4 + 4 * u[k] ** 2)) },
  ])('converges with %o', (options) => {
    expect(evaluations(options)).toBeLessThan(2500);
  });

  test('says so when alpha makes a baseline diverge', () => {
    expect(failure(() => evaluations({ method: 'nesterov', alpha: 1 })).message).toMatch(
      /diverged with alpha = 1/,
    );
  });

  test.each(['newton', 'ardm', 'nesterov', 'pseudo-time'])(
    'ends cleanly by %s where there is no root',
    (method) => {
      const error = failure(() => findRoot(([u]) => [u * u + 1], [2], { method }));
      expect(error.message).toMatch(/no solution was found/);
      expect(error.partial.final.residual).toBeGreaterThanOrEqual(1);
    },
  );
});

test('a preconditioner that needs a sparse Jacobian is refused on Chebyshev', () => {
  expect(refusal(() => steadyState(models.bratu(), { preconditioner: 'ilu' }))).toMatch(
    /needs a sparse Jacobian/,
  );
});
