import { ode, pde, solve, solveBvp, steps } from 'marchline';
import { expect, test } from 'vitest';
import { refusal } from './support.js';

const spec = {
  equations: 'u_t = nu*u_xx',
  parameters: { nu: 1 },
  domain: { x: [0, 1] },
  boundary: { x: ['u = 0', 'u = 0'] },
  initial: 'sin(pi*x)',
  tspan: [0, 0.1],
};

test.each([
  ['a typo', { equations: 'u_t = mu*u_xx' }, /unknown name "mu" in equations\[0\][\s\S]*Did you mean "nu"/],
  ['an unknown key', { boundry: {} }, /unknown key "boundry".*Did you mean "boundary"/],
  ['a missing condition', { boundary: { x: ['u = 0', []] } }, /x\[1\].*0 boundary conditions.*need 1 for u/],
  ['no conditions', { boundary: undefined }, /0 boundary conditions/],
  ['a missing end', { boundary: { x: ['u = 0'] } }, /boundary conditions at its 2 ends/],
  [
    'a surplus condition',
    { boundary: { x: [['u = 0', 'u_x = 1'], 'u = 0'] } },
    /2 boundary conditions.*Remove/,
  ],
  ['a condition on an unknown field', { boundary: { x: ['v = 0', 'u = 0'] } }, /unknown name "v"/],
  ['a condition on an unknown axis', { boundary: { ...spec.boundary, y: 'periodic' } }, /unknown key "y"/],
  ['a condition at an outflow', { equations: 'u_t = -u_x', boundary: { x: [[], 'u = 0'] } }, /inflow/],
  [
    'a third order the wrong way',
    { equations: 'u_t = u_xxx', boundary: { x: ['u = 0', ['u = 0', 'u_x = 0']] } },
    /need 2/,
  ],
  ['a reversed domain', { domain: { x: [1, 0] } }, /reversed. Write \[0, 1\]/],
  [
    'a parameter that is not finite',
    { parameters: { nu: Number.NaN } },
    /parameters.nu must be a finite number, not NaN/,
  ],
  ['a parameter named like a coordinate', { parameters: { nu: 1, x: 2 } }, /name of a coordinate/],
  ['initial data that are not finite', { initial: 'log(x - 0.5)' }, /u is NaN at x =/],
  ['a field without an equation', { initial: { u: 0, v: 0 } }, /Add an equation for v/],
  ['a second time derivative', { equations: 'u_tt = u_xx' }, /add a field/],
  ['no time derivative', { equations: 'u = u_xx' }, /no time derivative/],
  ['a circle of definitions', { definitions: { a: 'b', b: 'a' } }, /a → b → a/],
  [
    'a constraint of index 2',
    { equations: ['u_t = u_xx + p', '0 = u - t'], initial: { u: 0, p: 0 } },
    /index/,
  ],
])('%s is refused', (_, change, message) => {
  expect(refusal(() => solve(pde({ ...spec, ...change })))).toMatch(message);
});

test.each([
  [{ rtoll: 1 }, /Did you mean "rtol"/],
  [{ rtol: -1 }, /rtol must be/],
  [{ rtol: 0, atol: 0 }, /both 0/],
  [{ atol: { v: 1 } }, /unknown key "v"/],
  [{ method: 'radua' }, /Did you mean "radau"/],
  [{ tspan: [0, Infinity] }, /tspan\[1\] must be a finite number/],
  [{ saveAt: [5] }, /outside tspan/],
  [{ step: 1e-12 }, /maxSteps/],
])('the options %j are refused before any step', (options, message) => {
  expect(refusal(() => steps(pde(spec), options))).toMatch(message);
});

test.each([
  ['with the time derivative inside a sum', { equations: '2*u_t - 2*nu*u_xx = 0' }],
  ['pasted from a paper', { equations: 'u_t = ν·u_xx − 0·u²', parameters: { ν: 1 } }],
  [
    'with names from the prototype of objects',
    { equations: 'u_t = toString*u_xx', parameters: { toString: 1 } },
  ],
  ['with a function of the user', { equations: 'u_t = k(u, x)*u_xx', functions: { k: () => 1 } }],
])('an equation %s is read as it is meant', (_, change) => {
  expect(solve(pde({ ...spec, ...change })).final.value('u', 0.5)).toBeCloseTo(
    Math.exp(-0.1 * Math.PI ** 2),
    6,
  );
});

test('a parameter may be named like a derivative of something that is no field', () => {
  const decay = ode({ equations: "c_t*y' = -y", parameters: { c_t: 2 }, initial: 1 });
  expect(solve(decay, { tspan: [0, 2] }).final.y[0]).toBeCloseTo(Math.exp(-1), 6);
  const spec = {
    equations: "u'' + k_x*u = 0",
    parameters: { k_x: 1 },
    domain: { x: [0, 1] },
    conditions: ['u(0) = 0', "u'(0) = 1"],
  };
  expect(solveBvp(spec).value('u', 1)).toBeCloseTo(Math.sin(1), 12);
  for (const guess of ['u(0)', 'integral(x)'])
    expect(refusal(() => solveBvp({ ...spec, guess }))).toMatch(/guess/);
});
