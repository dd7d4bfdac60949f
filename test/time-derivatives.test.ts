import { ode, pde, solve, steadyState } from 'marchline';
import { describe, expect, test } from 'vitest';
import { solved } from './interval-support.js';
import { refusal, root } from './support.js';

const { cos, cosh, exp, PI, sin, sqrt, tan } = Math;
const SQUARE = { x: [0, 1], y: [0, 1] };
const AT_REST = { u: 'sin(pi*x)', u_t: 0 };

/** y'' + a·y' + b·y = 0, from 1 at rest. */
function ringing(a, b, t) {
  const w = sqrt(b - (a * a) / 4);
  return exp((-a * t) / 2) * (cos(w * t) + (a / 2 / w) * sin(w * t));
}

describe('a second derivative in time', () => {
  test('in an ODE, with its rate read by name', () => {
    const { final } = solve(ode({ equations: "y'' = -y", initial: { y: 0, "y'": 1 } }), { tspan: [0, 1] });
    expect(final.value('y')).toBeCloseTo(sin(1), 7);
    expect(final.value("y'")).toBeCloseTo(cos(1), 7);
    expect(final.value("y^2 + y'^2")).toBeCloseTo(1, 7);
  });

  test('with a mass matrix', () => {
    const equations = ["2*a'' + b'' = -3*a", "a'' + 2*b'' = -3*b"];
    const problem = ode({ equations, initial: { a: 1, b: -1, "a'": 0, "b'": 0 } });
    expect(solve(problem, { tspan: [0, 1] }).final.value('a')).toBeCloseTo(cos(sqrt(3)), 6);
  });

  test('in a string, whose energy stays', () => {
    const { final } = solved({ equations: 'u_tt = 4*u_xx', boundary: 'u = 0', initial: AT_REST }, 1.1);
    expect(final.fields).toEqual(['u', 'u_t']);
    expect(final.value('u_t', 0.5)).toBeCloseTo(-2 * PI * sin(2.2 * PI), 5);
    expect(final.integral('u_t^2 + 4*u_x^2')).toBeCloseTo(2 * PI * PI, 5);
  });

  test.each([
    ['inner friction', 'u_tt = u_xx + 0.05*u_xxt', 'u = 0', ringing(0.05 * PI ** 2, PI ** 2, 0.3)],
    ['lateral inertia', 'u_tt - 0.1*u_xxtt = u_xx', 'u = 0', ringing(0, PI ** 2 / (1 + 0.1 * PI ** 2), 0.3)],
    [
      'a damped beam',
      'u_tt = -u_xxxx - 0.01*u_xxxxt',
      ['u = 0', 'u_xx = 0'],
      ringing(0.01 * PI ** 4, PI ** 4, 0.3),
    ],
  ])('needs no further condition for %s', (_, equations, boundary, expected) => {
    for (const u_t of [0, () => 0]) {
      const { final, warnings } = solved({ equations, boundary, initial: { ...AT_REST, u_t } }, 0.3);
      expect(final.value('u', 0.5)).toBeCloseTo(expected, 6);
      expect([final.fields, warnings]).toEqual([['u', 'u_t'], []]);
    }
  });

  test('nor where a viscous rod is free of stress', () => {
    const spec = {
      equations: 'u_tt = dx(stress)',
      definitions: { stress: 'u_x + 0.05*u_xt' },
      boundary: { x: ['u = 0', 'stress = 0'] },
      initial: { u: 'sin(pi*x/2)', u_t: 0 },
    };
    expect(solved(spec, 1.1).final.value('u', 1)).toBeCloseTo(
      ringing((0.05 * PI ** 2) / 4, PI ** 2 / 4, 1.1),
      6,
    );
  });

  test('a condition whose rate is imposed must start from the data, and may not jump', () => {
    const spec = { equations: 'u_tt = u_xx + 0.1*u_xxt', initial: AT_REST };
    expect(solved({ ...spec, boundary: 'u = 1' }, 1e-3).warnings).toEqual([
      expect.stringMatching(/miss.*"u = 1" by 1/),
    ]);
    expect(refusal(() => solved({ ...spec, boundary: 'u = if(t < 1, 0, 1)' }, 2))).toMatch(
      /jump in time.*tanh/s,
    );
  });
});

describe('time derivatives under space derivatives', () => {
  test.each(['periodic', 'u = 0'])(
    'a solitary wave of the BBM equation keeps its shape, with %s',
    (boundary) => {
      const spec = {
        equations: 'u_t + u_x + u*u_x - u_xxt = 0',
        domain: { x: [-30, 50] },
        boundary,
        initial: '3*sech(x/sqrt(8))^2',
      };
      const { final, warnings } = solved(spec, 10);
      for (const x of [15, 20, 21])
        expect(final.value('u', x)).toBeCloseTo(3 / cosh((x - 20) / sqrt(8)) ** 2, 5);
      expect([final.fields, warnings]).toEqual([['u'], []]);
    },
  );

  test('keep a kink in the data', () => {
    const { final } = solved(
      { equations: 'u_t = u_xx + 0.1*u_xxt', boundary: 'u = 0', initial: 'min(x, 1 - x)' },
      0.3,
    );
    const terms = Array.from({ length: 20_000 }, (_, n) => (2 * n + 1) * PI).map(
      (k) => (4 / k ** 2) * sin(k / 2) * sin(0.3 * k) * exp((-0.3 * k * k) / (1 + 0.1 * k * k)),
    );
    expect(final.value('u', 0.3)).toBeCloseTo(
      terms.reduce((a, b) => a + b),
      6,
    );
  });

  test('as dt(...) in a box', () => {
    const spec = {
      equations: 'dt(u - 0.1*lap(u)) = lap(u)',
      domain: SQUARE,
      boundary: 'u = 0',
      initial: 'sin(pi*x)*sin(pi*y)',
    };
    expect(solved(spec, 0.3).final.value('u', 0.5, 0.5)).toBeCloseTo(
      exp((-0.6 * PI ** 2) / (1 + 0.2 * PI ** 2)),
      6,
    );
  });

  test.each(['u_n = 0', 'q = 0', 'u = U'])('with a factor that depends on the field, and %s', (boundary) => {
    const definitions = {
      q: 'u*dx(u + 0.1*u_t)',
      U: '2 + cos(pi*x)*sin(t)',
      f: 'U_t - dx(U*dx(U + 0.1*U_t))',
    };
    const { final } = solved({ equations: 'u_t = dx(q) + f', definitions, boundary, initial: 'U' }, 1);
    expect(final.value('u', 0.25)).toBeCloseTo(2 + sin(1) / sqrt(2), 6);
  });

  test("of a constraint's field: a soil that is loaded quickly consolidates", () => {
    const spec = {
      equations: ['p_t + u_xt = p_xx', 'u_xx = p_x'],
      boundary: {
        x: [
          ['p = 0', 'u_x = -tanh(t/1e-7)'],
          ['p_x = 0', 'u = 0'],
        ],
      },
      initial: { p: 0, u: 0 },
    };
    // Half the load goes to the water, and then drains with a diffusivity of a half.
    const terms = [0.5, 1.5, 2.5, 3.5].map((n) => (sin(n * PI) / (n * PI)) * exp(-0.25 * (n * PI) ** 2));
    expect(solved(spec, 0.5).final.value('p', 1)).toBeCloseTo(
      terms.reduce((a, b) => a + b),
      5,
    );
  });
});

describe('a combination of time derivatives', () => {
  const closed = (equations, initial) => solved({ equations, boundary: 'c_x = 0', initial }, 30).final;

  test('of two fields that evolve', () => {
    const final = closed(['c_t + 2*q_t = c_xx', 'q_t = c - q'], { c: '1 + cos(pi*x)', q: 0 });
    expect(final.value('q', 0.2)).toBeCloseTo(1 / 3, 6);
  });

  test.each(['q = c/(1 + c)', 'q*(1 + c) = c'])('with the isotherm %s', (isotherm) => {
    const final = closed(['c_t + 2*q_t = c_xx', isotherm], { q: 0, c: '1 + cos(pi*x)' });
    expect(final.integral('c + 2*q')).toBeCloseTo(3 - 2 / sqrt(3), 6);
  });

  test('as the rate of a definition', () => {
    const spec = {
      equations: 'dt(H) = T_xx',
      definitions: { H: 'T + T^3' },
      boundary: 'T_n = 0',
      initial: '1 + cos(pi*x)',
    };
    expect(solved(spec, 30).final.integral('H')).toBeCloseTo(3.5, 6);
  });

  test('is refused if the equations cannot be solved for it', () => {
    const spec = { equations: ["a' + b' = a", "2*a' + 2*b' = b"], initial: { a: 1, b: 2 } };
    expect(refusal(() => ode(spec))).toMatch(/cannot be solved for.*constraint/s);
    expect(refusal(() => ode({ equations: "y'^2 = y", initial: 1 }))).toMatch(/inside a function or a power/);
  });
});

describe('a dynamic condition', () => {
  const k = root((k) => k * tan(k) - 1, 0.1, 1.5);

  test.each([undefined, { kind: 'elements' }])(
    'holds a heat capacity at the end of a rod, on %o',
    (space) => {
      const spec = {
        equations: 'u_t = u_xx',
        boundary: { x: ['u_x = 0', '2*u_t = -u_x'] },
        initial: 'x^2',
        space,
      };
      expect(solved(spec, 30).final.value('u', 0.4)).toBeCloseTo(7 / 9, 5);
    },
  );

  test('holds a mass at the end of a string', () => {
    const spec = {
      equations: 'u_tt = u_xx',
      parameters: { k },
      boundary: { x: ['u = 0', 'u_tt = -u_x'] },
      initial: { u: 'sin(k*x)', u_t: 0 },
    };
    expect(solved(spec, 3).final.value('u', 1)).toBeCloseTo(sin(k) * cos(3 * k), 6);
  });

  test('lets a wave out', () => {
    const spec = {
      equations: 'u_tt = u_xx',
      boundary: 'u_t = -u_n',
      initial: { u: 'exp(-200*(x - 0.5)^2)', u_t: 0 },
    };
    expect(solved(spec, 1).final.integral('abs(u)')).toBeLessThan(1e-6);
  });

  test.each([
    [undefined, 6],
    [{ n: 30 }, 2],
  ])('diffuses along the side of a box, on %o', (space, digits) => {
    const m = 2 * PI;
    const k = root((k) => (k * k + (m * m) / 2) * sin(k) - k * cos(k), 2, 3.5);
    const spec = {
      equations: 'u_t = lap(u)',
      parameters: { k },
      domain: SQUARE,
      boundary: { x: ['u = 0', 'u_t = u_yy/2 - u_x'], y: 'u_n = 0' },
      initial: 'sin(k*x)*cos(2*pi*y)',
      space,
    };
    expect(solved(spec, 0.03).final.value('u', 0.5, 0)).toBeCloseTo(
      sin(k / 2) * exp(-0.03 * (k * k + m * m)),
      digits,
    );
  });

  const heat = { equations: 'u_t = lap(u)', domain: SQUARE, initial: 'x^2*y' };
  const onOneSide = (condition) => ({ x: ['u_n = 0', condition], y: 'u_n = 0' });

  test.each(['radau', 'bdf'])('holds on two sides that meet, by %s', (method) => {
    const k = root((k) => tan(k) + 2 * k, 1.6, 3.1);
    const sides = ['u_n = 0', 'u_t = -u_n'];
    const problem = pde({
      ...heat,
      parameters: { k },
      boundary: { x: sides, y: sides },
      initial: 'cos(k*x)*cos(k*y)',
    });
    const { final } = solve(problem, { tspan: [0, 0.2], method });
    expect(final.value('u', 1, 1)).toBeCloseTo(cos(k) ** 2 * exp(-0.4 * k * k), 6);
  });

  test.each([
    ['on all sides', { boundary: 'u_t = -u_n' }, 1 / 5],
    ['whose capacity varies', { boundary: onOneSide('2*y*u_t = -u_n') }, 5 / 12],
    ['that diffuses', { boundary: onOneSide('u_t = u_yy - u_n') }, 1 / 3],
    ['after a jump', { boundary: onOneSide('u_t = -u_n'), initial: 'if(x > 0.3, 1, 0)' }, 0.85],
    [
      'under a conductivity that follows the field',
      {
        equations: 'u_t = div((1 + u^2)*grad(u))',
        boundary: onOneSide('u_t = -(1 + u^2)*u_n'),
        initial: 'x^2',
      },
      2 / 3,
    ],
  ])('shares the heat between a box and a wall %s', (_, spec, level) => {
    const { final, warnings } = solved({ ...heat, ...spec }, 30);
    expect(final.value('u', 0.5, 0.5)).toBeCloseTo(level, 6);
    expect(warnings).toEqual([]);
  });

  test.each([
    ['a mean', 'u_t = 1 - mean(u) - u_n'],
    ['an unknown of time alone', 'u_t = s - u_n'],
    ['the rate of one', "u_t = s' - u_n"],
  ])('reads %s in a box as it does on an interval', (_, condition) => {
    const spec = { equations: ['u_t = lap(u)', "s' = mean(u) - s"], initial: { u: 'x^2', s: 1 } };
    const box = solved({ ...spec, domain: SQUARE, boundary: onOneSide(condition) }, 1).final;
    const line = solved({ ...spec, boundary: { x: ['u_n = 0', condition] } }, 1).final;
    expect(box.value('u', 1, 0.5)).toBeCloseTo(line.value('u', 1), 5);
  });

  test('leaves a side that needs no slope to its own equation', () => {
    const spec = { ...heat, boundary: onOneSide('u_t = u*(1 - u)'), initial: 'x^2/4' };
    expect(solved(spec, 2).final.value('u', 1, 0.3)).toBeCloseTo(1 / (1 + 3 * exp(-2)), 5);
  });

  test('goes on when the run moves to a grid', () => {
    const spec = {
      ...heat,
      equations: 'u_t = lap(u) + 1 + if(u > 0.1 + 3*x, 1e-6*u^2, 0)',
      boundary: onOneSide('u_t = -u_n'),
      initial: 0,
    };
    const { final } = solve(pde(spec), { tspan: [0, 4], rtol: 1e-4 });
    expect(final.space.kind).toBe('grid');
    expect(final.value('u', 1, 0.5)).toBeCloseTo(2 - 1 / 12, 3);
  });

  test.each([undefined, { n: 8 }])('is a plain one in a steady state, on %o', (space) => {
    const boundary = { x: ['u = 0', '(1 + u^2)*u_t = 1 - u - u_n'], y: 'u_n = 0' };
    expect(steadyState(pde({ ...heat, boundary, space })).value('u', 0.5, 0.5)).toBeCloseTo(0.25, 8);
  });
});

test('an elastic plate is free of traction on all sides', () => {
  const problem = pde({
    equations: ['u_tt = div([sxx, sxy])', 'v_tt = div([sxy, syy])'],
    definitions: { sxx: '2*u_x', syy: '2*v_y', sxy: 'u_y + v_x' },
    domain: SQUARE,
    boundary: { x: [0, 1].map(() => ['sxx = 0', 'sxy = 0']), y: [0, 1].map(() => ['syy = 0', 'sxy = 0']) },
    initial: { u: 'cos(pi*x)', v: 'cos(pi*y)', u_t: 0, v_t: 0 },
  });
  expect(solve(problem, { tspan: [0, 1] }).final.value('u', 0, 0.3)).toBeCloseTo(cos(PI * sqrt(2)), 5);
});
