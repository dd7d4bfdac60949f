import { readFileSync } from 'node:fs';
import { models, ode, pde, solve, steadyState, waveform } from 'marchline';
import { describe, expect, test } from 'vitest';
import { Problem } from '../src/core/problem.js';
import { example } from './first-order-examples.js';
import { nodalError, perAxis } from './nodal.js';
import { maxDifference, random, references, refusal, runContext } from './support.js';

const { sin, cos, exp, PI } = Math;
const periodic = (dimensions, length = 2 * PI) => ({
  domain: perAxis(dimensions, () => [0, length]),
  boundary: perAxis(dimensions, () => 'periodic'),
});

test.each([undefined, 441, 251])('Kuramoto–Sivashinsky with n = %s is met within 1e-7', (n) => {
  const { x, u, T } = references('pde1d').find(({ name }) => name === 'kuramoto-sivashinsky');
  const problem = pde({
    ...periodic(1, 32 * PI),
    equations: 'u_t = -u*u_x - u_xx - u_xxxx',
    initial: 'cos(x/16)*(1 + sin(x/16))',
    space: { n },
  });
  const { final } = solve(problem, { tspan: [0, T], rtol: 1e-9 });
  expect(
    maxDifference(
      x.map((point) => final.value('u', point)),
      u,
    ),
  ).toBeLessThan(1e-7);
});

test.each([[[8, 7, 37]], [[9, 6, 10]]])(
  'a wave in 3D on %j nodes has its values and integral anywhere',
  (n) => {
    const equations = 'u_t = lap(u)/10 + u_xy/10 - u_z + u_xxx';
    const { final, warnings } = solve(
      pde({ ...periodic(3), equations, initial: '1 + sin(x + y + 2*z)', space: { n } }),
      { tspan: [0, 1], rtol: 1e-8 },
    );
    for (const [x, y, z] of [
      [0.3, 6.2, 4],
      [2 * PI, 0, 1e-13],
    ]) {
      expect(final.value('u', x, y, z)).toBeCloseTo(1 + exp(-0.7) * sin(x + y + 2 * z - 3), 8);
    }
    expect(final.integral('u')).toBeCloseTo((2 * PI) ** 3, 8);
    expect(warnings).toEqual([]);
  },
);

test.each([
  [
    'Schrödinger',
    ['u_t = -lap(v)', 'v_t = lap(u)'],
    { u: 'cos(x + y)', v: 'sin(x + y)' },
    (t, x, y) => cos(x + y - 2 * t),
  ],
  [
    'a vortex with its stream function',
    ['u_t = lap(u)/10 - p_y*u_x + p_x*u_y', '0 = lap(p) + u'],
    { u: 'sin(x)*sin(y)', p: 0 },
    (t, x, y) => exp(-t / 5) * sin(x) * sin(y),
  ],
])('the system of %s is solved', (_, equations, initial, exact) => {
  const { final, stats } = solve(pde({ ...periodic(2), equations, initial, space: { n: 16 } }), {
    tspan: [0, 1],
  });
  expect(nodalError(final, exact)).toBeLessThan(1e-6);
  expect(stats.steps).toBeLessThan(40);
});

describe('nested derivatives', () => {
  const spec = {
    ...periodic(1, 3),
    equations: 'u_t = dx((2 + u^2)*u_x - u*dx(dx(exp(u)))/100)',
    initial: '2 + sin(2*pi*x/3)',
    space: { n: 48 },
  };

  test.each(['radau', waveform({ splitting: 'frozen' })])(
    'conserve the integral, and agree with a grid (%#)',
    (method) => {
      const [spectral, fine] = [[spec.space, method], [{ kind: 'grid', n: 1000 }]].map(
        ([space, method]) => solve(pde({ ...spec, space }), { tspan: [0, 0.02], method }).final,
      );
      expect(spectral.integral('u')).toBeCloseTo(6, 7);
      expect(spectral.value('u', 1)).toBeCloseTo(fine.value('u', 1), 4);
    },
  );

  test('have a transposed product that is the adjoint', () => {
    const { system, y } = Problem.modelOf(pde(spec)).discretize(runContext());
    const [v, w, product, transposed] = [1, 2, 3, 4].map((seed) => y.map(random(seed)));
    const jacobian = system.jacobian();
    jacobian.update(0, y);
    jacobian.apply(0, v, product);
    jacobian.applyTranspose(w, transposed);
    expect(system.workspace.dot(w, product) / system.workspace.dot(transposed, v)).toBeCloseTo(-1, 11);
  });
});

test('too few nodes get a warning, and a wall is refused', () => {
  const spec = { ...periodic(1), equations: 'u_t = u_xx/100 - u*u_x', initial: 'sin(x)', space: { n: 32 } };
  expect(solve(pde(spec), { tspan: [0, 0.05] }).warnings).toEqual([]);
  expect(solve(pde(spec), { tspan: [0, 1] }).warnings.join()).toMatch(/n = 32 is too small/);
  expect(refusal(() => models.heat({ space: { kind: 'fourier' } }))).toMatch(/every axis.*'periodic'/);
});

describe('the examples of first order', () => {
  const solved = (number, n, options) => {
    const result = steadyState(example(number, n), options);
    expect(nodalError(result, (_, x, y) => exp(sin(x) + cos(y)))).toBeLessThan(1e-8);
    return result.stats.krylovIterations;
  };

  test.each([
    [1, 256],
    [4, 32],
    [4, 64],
    [4, 128],
    [5, 256],
    [6, 256],
  ])('%i is solved by default at N = %i', (number, n) => {
    expect(solved(number, n)).toBeLessThan(2000);
  });

  test.each([2, 3])('%i takes no more iterations as N grows', (number) => {
    const [first, ...finer] = [32, 64, 128, 256].map((n) => solved(number, n));
    expect(Math.max(...finer)).toBeLessThanOrEqual(first + 1);
  });

  test.each(['gmres(10)', 'bicgstab', 'bicgstab(8)', 'cgnr'])(
    '2 and, without a preconditioner, 6 are solved by %s',
    (krylov) => {
      expect(solved(2, 32, { krylov })).toBeGreaterThan(0);
      expect(solved(6, 64, { krylov, preconditioner: 'none' })).toBeGreaterThan(0);
    },
  );
});

describe('the torus', () => {
  const { cases, continuous, nodes } = JSON.parse(
    readFileSync(new URL('references/torus.json', import.meta.url), 'utf8'),
  );
  const stored = (n) => cases.find(({ N }) => N === n);
  const atNodes = (state) => nodes.angles.map(([i, j]) => state.value('r', (i * PI) / 4, (j * PI) / 4));

  test.each([
    [32, stored(32).r, 1e-9],
    [64, stored(64).r, 1e-9],
    [65, continuous.r, 1e-7],
    [128, continuous.r, 1e-7],
  ])('at N = %i matches its reference', (n, r, bound) => {
    expect(maxDifference(atNodes(steadyState(models.torus({ space: { n } }))), r)).toBeLessThan(bound);
  });

  test("is found with the paper's preconditioner too", () => {
    const result = steadyState(models.torus({ space: { n: 32 } }), {
      preconditionerFactor: 3,
      krylov: 'bicgstab(2)',
    });
    expect(maxDifference(atNodes(result), stored(32).r)).toBeLessThan(1e-9);
  });

  test.each(['radau', 'ros2', 'waveform'])('attracts r = 2 under %s', (method) => {
    const { final } = solve(models.torus({ space: { n: 32 } }), { method, rtol: 1e-3 });
    expect(maxDifference(atNodes(final), stored(32).r)).toBeLessThan(1e-4);
  });

  test('holds an orbit of the oscillator', () => {
    const torus = steadyState(models.torus());
    const r = torus.value('r', 0, 1);
    // In Liénard's plane, u = r cos y and w = r sin y.
    const equations = ["u' = w - 0.4*(u^3/3 - u)", "w' = -u + 0.32*cos(sqrt(0.84)*t)"];
    const orbit = solve(ode({ equations, initial: { u: r * cos(1), w: r * sin(1) } }), {
      tspan: [0, 50],
      rtol: 1e-10,
      saveAt: [3, 17, 31, 50],
    });
    const wrap = (angle) => (angle + 2 * PI) % (2 * PI);
    for (const {
      t,
      y: [u, w],
    } of orbit.states) {
      expect(torus.value('r', wrap(Math.sqrt(0.84) * t), wrap(Math.atan2(w, u)))).toBeCloseTo(
        Math.hypot(u, w),
        6,
      );
    }
  });
});
