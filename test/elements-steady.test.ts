import { continueBvp, pde, solve, solveBvp, steadyState } from 'marchline';
import { describe, expect, test } from 'vitest';
import { erf, erfc } from '../src/equation/special.js';
import { IMPLICIT_METHODS, refusal } from './support.js';

const unit = { domain: { x: [0, 1] } };
const zeroEnds = { x: ['u = 0', 'u = 0'] };
const wall = {
  ...unit,
  equations: 'u_t = dx(if(x < 0.37, 1, 0.01)*u_x)',
  boundary: { x: ['u = 0', 'u = 1'] },
  initial: 0,
};
const JOINT = 0.37 / 63.37;

describe('steadyState goes to elements for', () => {
  test.each([
    ['two materials', wall, 0.37, JOINT],
    [
      'two materials whose conductivity grows with the field',
      { ...wall, equations: 'u_t = dx(if(x < 0.37, 1, 0.01)*exp(u)*u_x)' },
      0.37,
      Math.log(1 + (Math.E - 1) * JOINT),
    ],
    [
      'a narrow source',
      { ...wall, equations: 'u_t = u_xx + exp(-((x - 0.2718)/1e-6)^2)/(1e-6*sqrt(pi))', boundary: zeroEnds },
      0.5,
      0.1359,
    ],
    [
      'a layer too thin for the longest series',
      { ...wall, equations: 'u_t = 1e-18*u_xx - u', boundary: { x: ['u = 1', 'u = 0'] } },
      1e-9,
      Math.exp(-1),
    ],
    [
      'such a layer at an outflow',
      { ...wall, equations: 'u_t = 1e-9*u_xx - u_x + 1', boundary: zeroEnds },
      0.5,
      0.5,
    ],
    [
      'a closed wall, whose integral it keeps',
      {
        ...wall,
        equations: 'u_t = dx(if(x < 0.37, 1, 0.01)*(1 + u^2)*u_x)',
        boundary: { x: ['u_x = 0', 'u_x = 0'] },
        initial: 'x',
      },
      0.9,
      0.5,
    ],
  ])('%s', (_, spec, x, expected) => {
    const state = steadyState(pde(spec));
    expect([state.space.kind, state.warnings]).toEqual(['elements', []]);
    expect(state.value('u', x)).toBeCloseTo(expected, 9);
  });
});

test('steadyState on elements takes the general preconditioners and Krylov methods', () => {
  const state = steadyState(pde(wall), { preconditioner: 'ilu', krylov: 'bicgstab' });
  expect(state.value('u', 0.37)).toBeCloseTo(JOINT, 9);
});

describe('solveBvp serves terms that jump', () => {
  test.each([
    ['under a derivative', "dx(if(x < 0.37, 1, 0.01)*u') = 0", ['u(0) = 0', 'u(1) = 1'], 0.37, JOINT],
    [
      'in a system of the first order',
      ["u' = v/if(x < 0.37, 1, 0.01)", "v' = 0"],
      ['u(0) = 0', 'u(1) = 1'],
      0.37,
      JOINT,
    ],
    // The slopes are s and s/2, and the integral is 1 + 3s/16.
    [
      'with an interior point and an integral',
      "dx(if(x < 0.5, 1, 2)*u') = 0",
      ['u(0.25) = 1', 'integral(u) = 4'],
      0.5,
      5,
    ],
    [
      'with both conditions at one end',
      "u'' + if(x < 0.5, 4, 0)*u = 0",
      ['u(0) = 0', "u'(0) = 2"],
      1,
      Math.sin(1) + Math.cos(1),
    ],
    ['of the third order', "u''' = (x > 0.5)", ['u(0) = 0', "u'(0) = 0", "u''(1) = 0.5"], 1, 1 / 48],
    [
      'in a stepped cantilever',
      "dx(dx(if(x < 0.5, 2, 1)*u'')) = 0",
      ['u(0) = 0', "u'(0) = 0", "u''(1) = 0", "u'''(1) = -1"],
      1,
      3 / 16,
    ],
  ])('%s', (_, equations, conditions, x, expected) => {
    for (const globalization of ['contravariant', 'dogleg', 'backtracking']) {
      const state = solveBvp({ ...unit, equations, conditions }, { globalization });
      expect([state.space.kind, state.warnings]).toEqual(['elements', []]);
      expect(state.value('u', x)).toBeCloseTo(expected, 11);
    }
  });

  test('along a path', () => {
    const spec = {
      ...unit,
      equations: "dx(if(x < 0.37, 1, k)*u') = 0",
      parameters: { k: 1 },
      conditions: ['u(0) = 0', 'u(1) = 1'],
    };
    const { path } = continueBvp(spec, { parameter: 'k', to: 0.01 });
    expect(path.at(-1).parameter).toBe(0.01);
    for (const point of path)
      expect(point.value('u', 0.37)).toBeCloseTo(0.37 / (0.37 + 0.63 / point.parameter), 10);
  });

  test('but refuses one under a derivative whose place slides along the path', () => {
    const spec = {
      ...unit,
      equations: "dx(if(x < a, 1, 2)*u') = 0",
      parameters: { a: 0.2 },
      conditions: ['u(0) = 0', 'u(1) = 1'],
    };
    expect(refusal(() => continueBvp(spec, { parameter: 'a', to: 0.5 }))).toMatch(/keep its place fixed/);
  });
});

describe.each(IMPLICIT_METHODS)('%s on elements', (method) => {
  const rtol = 1e-4;

  test('follows two bodies from the moment that they touch', () => {
    const contact = pde({
      equations: 'if(x < 0, 1, 4)*u_t = dx(if(x < 0, 1, 0.25)*u_x)',
      domain: { x: [-20, 20] },
      boundary: { x: ['u_x = 0', 'u_x = 0'] },
      initial: 'x < 0',
    });
    const { final, warnings } = solve(contact, { tspan: [0, 1], method, rtol });
    expect(warnings).toEqual([]);
    // Their effusivities are equal, so the joint stays at one half.
    for (const x of [-1, 0, 0.2])
      expect(Math.abs(final.value('u', x) - erfc(x < 0 ? x / 2 : 2 * x) / 2)).toBeLessThan(10 * rtol);
  });

  test('carries a thin layer along with a flow', () => {
    const plume = pde({
      ...unit,
      equations: 'u_t = 1e-5*u_xx - u_x',
      boundary: { x: ['u = -1', 'u_x = 0'] },
      initial: 'sign(x - 0.3)',
    });
    const { final } = solve(plume, { tspan: [0, 0.01], method, rtol });
    for (const x of [0.3095, 0.31, 0.3103])
      expect(Math.abs(final.value('u', x) - erf((x - 0.31) / Math.sqrt(4e-7)))).toBeLessThan(30 * rtol);
  });
});
