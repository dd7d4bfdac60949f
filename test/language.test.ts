import { ode, pde, solve, solveBvp, steadyState } from 'marchline';
import { describe, expect, test } from 'vitest';
import { onInterval, solved } from './interval-support.js';
import { refusal } from './support.js';

const { cos, cosh, exp, PI, sin, sqrt } = Math;
const SQUARE = { x: [0, 1], y: [0, 1] };

describe('vectors', () => {
  test('carry and spread a wave', () => {
    const spec = {
      equations: 'u_t = div(k*grad(u) - v*u)',
      parameters: { k: 0.1 },
      definitions: { v: '[1, 2]' },
      domain: SQUARE,
      boundary: 'periodic',
      initial: 'sin(2*pi*(x + y))',
    };
    const { final } = solved(spec, 0.1);
    const size = exp(-0.08 * PI * PI);
    expect(final.value('u', 0, 0)).toBeCloseTo(-sin(0.6 * PI) * size, 6);
    expect(final.integral('dot(grad(u), grad(u))')).toBeCloseTo((2 * PI * size) ** 2, 4);
    expect(final.integral('abs(grad(u))^2')).toBeCloseTo((2 * PI * size) ** 2, 4);
  });

  test('give the very run that the components give', () => {
    const [short, long] = ['div((1 + u^2)*grad(u))', 'dx((1 + u^2)*u_x) + dy((1 + u^2)*u_y)'].map((rhs) =>
      solved(
        { equations: `u_t = ${rhs}`, domain: SQUARE, boundary: 'u_n = 0', initial: 'cos(pi*x)*cos(pi*y)' },
        0.01,
        { rtol: 1e-3 },
      ),
    );
    expect(short.final.value('u', 0.2, 0.3)).toBe(long.final.value('u', 0.2, 0.3));
  });

  test.each([
    ['grad(u)', /a number meets a vector|between vectors/],
    ['div(u)', /div needs a vector of 2 components, not 1.*\n.*\n {8}\^\^\^\n/],
    ['div(grad(u)*grad(u))', /product of two vectors.*dot/s],
    ['div([u, u, u])', /not 3/],
    ['sin(grad(u))', /a vector where a number is needed/],
  ])('are misused in %s', (rhs, message) => {
    expect(
      refusal(() => pde({ equations: `u_t = ${rhs}`, domain: SQUARE, boundary: 'periodic', initial: 0 })),
    ).toMatch(message);
  });
});

describe('names and numbers', () => {
  test('an option is priced on an axis S, with an end that follows the strike', () => {
    const problem = pde({
      equations: 'V_t + sigma^2*S^2*V_SS/2 + r*S*V_S - r*V = 0',
      parameters: { sigma: 0.2, r: 0.05, K: 100, T: 1 },
      domain: { S: [0, '4*K'] },
      boundary: { S: ['V = 0', 'V_S = 1'] },
      initial: 'max(S - K, 0)',
      tspan: ['T', 0],
    });
    // The formula of Black and Scholes.
    expect(
      solve(problem)
        .final.sample('V', { S: [100] })
        .get(0),
    ).toBeCloseTo(10.4505835722, 5);
  });

  test('axes keep the order given, and x, y and z theirs', () => {
    const { final } = solved(
      { equations: 'u_t = 0', domain: { z: [0, 2], age: [0, 3], x: [0, 1] }, initial: 'x + 10*age + 100*z' },
      0,
    );
    expect(final.domain).toEqual([
      [0, 1],
      [0, 3],
      [0, 2],
    ]);
    expect(final.value('u', 1, 3, 2)).toBeCloseTo(231, 9);
  });

  test('parameters follow from each other, in any order', () => {
    const spec = {
      equations: "u'' + k^2*u = 0",
      parameters: { k: 'pi/(2*L)', L: 2 },
      domain: { x: [0, 'L'] },
      conditions: ['u(0) = 0', 'u(L) = 1'],
    };
    expect(solveBvp(spec).value('u', 1)).toBeCloseTo(sqrt(0.5), 10);
  });

  test.each([
    [{ a: 'b', b: 'a' }, /parameters run in a circle/],
    [{ a: '2*x' }, /a parameter that varies.*definitions/s],
  ])('the parameters %j are refused', (parameters, message) => {
    expect(refusal(() => onInterval({ equations: 'u_t = a', parameters, initial: 0 }))).toMatch(message);
  });

  test('u_n points out of every side', () => {
    const spec = {
      equations: 'u_t = lap(u) - 4',
      domain: { x: [-1, 1], y: [-1, 1] },
      boundary: 'u_n + u = 2 + x^2 + y^2',
      initial: 0,
    };
    expect(steadyState(pde(spec)).value('u', 0.3, -1)).toBeCloseTo(1.09, 7);
  });
});

describe('complex fields', () => {
  test.each(['periodic', 'psi = 0'])('a bright soliton moves, and keeps its mass, with %s', (boundary) => {
    const spec = {
      equations: 'i*psi_t + psi_xx/2 + abs(psi)^2*psi = 0',
      complex: true,
      domain: { x: [-25, 25] },
      boundary,
      initial: 'sech(x)*exp(i*x)',
    };
    const { final, warnings } = solved(spec, 3);
    expect(final.value('re(psi)', 3.5)).toBeCloseTo(cos(3.5) / cosh(0.5), 6);
    expect(final.value('arg(psi)', 2)).toBeCloseTo(2, 5);
    expect(final.integral('abs(psi)^2')).toBeCloseTo(2, 5);
    expect([final.fields, warnings]).toEqual([['psi_re', 'psi_im'], []]);
    expect(refusal(() => final.value('psi', 0))).toMatch(/re\(\.\.\.\)/);
  });

  test('a plane wave of the Ginzburg–Landau equation turns', () => {
    const spec = {
      equations: 'A_t = A + b*lap(A) - (1 - i)*conj(A)*A^2',
      parameters: { b: '1 + 0.5*i' },
      complex: true,
      domain: { x: [0, '4*pi'], y: [0, '4*pi'] },
      boundary: 'periodic',
      initial: 'sqrt(0.75)*exp(i*x/2)',
    };
    expect(solved(spec, 2).final.value('im(A)', 0, 0)).toBeCloseTo(sqrt(0.75) * sin(1.25), 6);
  });

  test('the factor of a rate may be complex', () => {
    const spec = {
      equations: '(i - 0.3)*psi_t = -psi_xx',
      complex: true,
      boundary: 'psi = 0',
      initial: 'sin(pi*x)',
    };
    const { final } = solved(spec, 0.2, { atol: { psi: 1e-10 } });
    expect(final.value('abs(psi)', 0.5)).toBeCloseTo(exp((-0.06 * PI * PI) / 1.09), 6);
  });

  test.each([
    'exp(log(z)) - z',
    'sqrt(z)^2 - z',
    'sin(z) - (exp(i*z) - exp(-i*z))/(2*i)',
    'cos(z) - (exp(i*z) + exp(-i*z))/2',
    'tan(z) - sin(z)/cos(z)',
    'tanh(z) - sinh(z)*sech(z)',
    'cosh(z) + sinh(z) - exp(z)',
    'z^-2*z^(2 + i) - exp(i*log(abs(z)) - arg(z))',
  ])('%s is zero', (text) => {
    const { final } = solve(ode({ equations: "z' = i*z", complex: true, initial: '-0.7 + 1.3*i' }), {
      tspan: [0, 0],
    });
    expect(final.value(`abs(${text})`)).toBeLessThan(1e-14);
    expect(final.value('im(z)')).toBe(1.3);
  });
});

describe('orders over four', () => {
  test.each([
    ['u_xxxxxx', ['u_n = 0', 'u_nnn = 0', 'u_nnnnn = 0'], 'cos(x)', cos],
    ['-u_xxxxxxxx', ['u = 0', 'u_xx = 0', 'u_xxxx = 0', 'u_xxxxxx = 0'], 'sin(x) + sin(3*x)', sin],
  ])('%s damps its modes', (rhs, boundary, initial, mode) => {
    const { final } = solved({ equations: `u_t = ${rhs}`, domain: { x: [0, 'pi'] }, boundary, initial }, 1);
    expect(final.value('u', 1)).toBeCloseTo(mode(1) * exp(-1), 6);
  });

  test.each([
    'periodic',
    {
      x: [
        ['u = 0', 'u_x = 0'],
        ['u = 0', 'u_x = 0', 'u_xx = 0'],
      ],
    },
  ])("Kawahara's wave travels, with %j", (boundary) => {
    const spec = {
      equations: 'u_t + u*u_x + u_xxx - u_xxxxx = 0',
      domain: { x: [-40, 40] },
      boundary,
      initial: '105/169*sech(x/sqrt(52))^4',
    };
    expect(solved(spec, 10).final.value('u', 1)).toBeCloseTo(
      105 / 169 / cosh((1 - 360 / 169) / sqrt(52)) ** 4,
      6,
    );
  });

  test.each(['periodic', ['u_n = 0', 'u_nnn = 0', 'u_nnnnn = 0']])(
    'a crystal grows at the rate of its mode, with %j',
    (boundary) => {
      const spec = {
        equations: 'u_t = lap(0.75*u + 2*lap(u) + lap(lap(u)))',
        domain: { x: [0, 'pi*sqrt(8)'], y: [0, 'pi*sqrt(8)'] },
        boundary,
        initial: 'cos(x/sqrt(2))*cos(y/sqrt(2))',
      };
      const { final, warnings } = solved(spec, 1);
      expect(final.value('u', 0, 0)).toBeCloseTo(exp(0.25), 4);
      expect(warnings).toEqual([]);
    },
  );
});

test.each([
  [
    'a pressure',
    {
      equations: ['u_t = lap(u) - p_x', 'v_t = lap(v) - p_y', 'div([u, v]) = 0'],
      initial: { u: 0, v: 0, p: 0 },
    },
    /pressure.*stream function/,
  ],
  ['noise in time', { equations: 'u_t = lap(u) + dW', initial: 0 }, /Noise in time is not served.*table/],
  ['a delay', { equations: 'u_t = lap(u) - u(t - 1)', initial: 0 }, /delay.*lagged/s],
  ['an order of nine', { equations: 'u_t = u_xxxxxxxxx', initial: 0 }, /order 9/],
])('%s is refused by name', (_, spec, message) => {
  expect(refusal(() => pde({ domain: SQUARE, boundary: 'periodic', ...spec }))).toMatch(message);
});
