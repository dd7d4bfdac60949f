import { ode, pde, solve } from 'marchline';
import { describe, expect, test } from 'vitest';
import { erfc } from '../src/equation/special.js';
import { doubts, solved } from './interval-support.js';
import { random } from './support.js';

test('a concentration of 1e-9 has all its digits', () => {
  const spec = {
    equations: 'c_t = 1e-9*c_xx',
    domain: { x: [0, 1e-3] },
    boundary: { x: ['c = 1e-9', 'c = 0'] },
    initial: 0,
  };
  expect(solved(spec, 0.1).final.value('c', 1e-5) / 1e-9).toBeCloseTo(erfc(0.5), 5);
});

test('so has one of 1e25 that starts from zero', () => {
  const spec = {
    equations: 'c_t = 1e-9*c_xx + 1e25',
    domain: { x: [0, 1e-4] },
    boundary: { x: ['c = 0', 'c = 0'] },
    initial: 0,
  };
  expect(solved(spec, 100).final.value('c', 5e-5) / 1.25e25).toBeCloseTo(1, 6);
});

/** Each is stated with a length L, a time T, and the sizes U and V of its fields. The time since the start is s·T. */
const FAMILIES = {
  'a wall that is heated at once': {
    equations: 'u_t = L^2/T*u_xx',
    boundary: { x: ['u = U', 'u = 0'] },
    initial: { u: 0 },
    end: 0.05,
  },
  'a flux that varies': {
    equations: 'u_t = L^2/T*dx((1 + u/U)*u_x)',
    boundary: { x: ['-L*u_x = U*sin(3*s)', 'u_x = 0'] },
    initial: { u: 0 },
  },
  'two layers': {
    equations: 'u_t = L^2/T*dx(if(x < 0.37*L, 1, 0.1)*u_x)',
    boundary: { x: ['u = 0', 'u = U'] },
    initial: { u: 'U*x/L' },
  },
  'drift in a potential': {
    equations: ['u_t = L^2/T*dx(u_x + u*v_x/V)', '0 = L^2*v_xx/V + u/U'],
    boundary: { x: [0, 1].map(() => ['u = U', 'v = 0']) },
    initial: { u: 'U', v: 0 },
  },
  'a flow on a ring': {
    equations: 'u_t = 0.05*L^2/T*u_xx - L/T/U*u*u_x',
    boundary: { x: 'periodic' },
    initial: { u: 'U*sin(2*pi*x/L)' },
    end: 0.5,
  },
  'a plate': {
    equations: 'u_t = L^2/T*lap(u) + U/T*sin(pi*x/L)*sin(pi*y/L)*(1 + u/U)',
    boundary: { x: ['u = 0', 'u = 0'], y: ['u = 0', 'u = 0'] },
    initial: { u: 0 },
    end: 0.5,
  },
  'a reaction on a grid': {
    equations: 'u_t = L^2/T*u_xx + U/T*exp(u/U)',
    boundary: { x: ['u = 0', 'u = 0'] },
    initial: { u: 0 },
    space: { kind: 'grid', n: 60 },
  },
  'stiff kinetics': {
    equations: ["u' = (U*(v/V)^2 - u)/T", "v' = V/T*(u/U - 100*(v/V)^2 - v/V)"],
    initial: { u: 'U', v: 0 },
    end: 2,
  },
};

function inUnits({ end = 1, ...spec }, [L, T, U, V], shift) {
  const axes = Object.keys(spec.boundary ?? {});
  const stated = { ...spec, parameters: { L, T, U, V, t0: shift * T }, definitions: { s: '(t - t0)/T' } };
  const domain = Object.fromEntries(axes.map((axis) => [axis, [0, L]]));
  const problem = spec.boundary ? pde({ ...stated, domain }) : ode(stated);
  const solution = solve(problem, { tspan: [shift * T, (shift + end) * T], maxSteps: 1000 });
  const point = axes.map((_, axis) => (0.3 + 0.1 * axis) * L);
  const values = Object.keys(spec.initial).map((name, i) => solution.final.value(name, ...point) / [U, V][i]);
  return { values, steps: solution.stats.steps, doubts: doubts(solution) };
}

describe('units from 1e-20 to 1e20, and a shift of t, change neither answer nor work', () => {
  test.each(Object.entries(FAMILIES))('for %s', (name, family) => {
    const next = random(name.length);
    const plain = inUnits(family, [1, 1, 1, 1], 0);
    for (let trial = 0; trial < 4; trial++) {
      const units = [0, 1, 2, 3].map(() => 10 ** Math.round(20 * next()));
      const shift = Math.round(1e4 * next());
      const { values, steps, doubts } = inUnits(family, units, shift);
      const label = `${units}, ${shift}`;
      for (const [i, value] of values.entries())
        expect(Math.abs(value / plain.values[i] - 1), label).toBeLessThan(1e-5);
      expect(steps, label).toBeLessThan(2 * plain.steps);
      expect(doubts, label).toEqual([]);
    }
  });
});

test('a field that is only rounding is not chased', () => {
  const equations = ["a' = sin(t) - a*3/3", "b' = sin(t) - b"];
  const [plain, noisy] = [
    ode({ equations, initial: { a: 0.1, b: 0.1 } }),
    ode({ equations: [...equations, "d' = a - b - d"], initial: { a: 0.1, b: 0.1, d: 0 } }),
  ].map((problem) => solve(problem, { tspan: [0, 50] }));
  expect(noisy.stats.steps).toBeLessThan(1.5 * plain.stats.steps);
  expect(noisy.warnings).toEqual([]);
});

test('a given atol that hides a field draws a warning', () => {
  const problem = ode({ equations: "y' = -y", initial: 1e-12 });
  expect(solve(problem, { tspan: [0, 1], atol: 1e-9 }).warnings).toEqual([
    expect.stringMatching(/y never rose above atol/),
  ]);
  expect(solve(problem, { tspan: [0, 1] }).final.value('y') / 1e-12).toBeCloseTo(Math.exp(-1), 6);
});
