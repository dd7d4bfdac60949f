import { pde, solve, steadyState } from 'marchline';
import { describe, expect, test } from 'vitest';

const { cos, cosh, exp, log, PI, sin, sinh } = Math;
const LINE = { x: [0, 1] };
const SQUARE = { x: [0, 1], y: [0, 1] };
const NO_SLIP = ['psi = 0', 'psi_n = 0'];
const CLAMPED = ['u = 0', 'u_n = 0'];

/** The rate at which psi grows at a point, between two times. */
function growth(spec, [from, to], point, options = {}) {
  const solution = solve(pde(spec), { tspan: [0, to], saveAt: [from, to], ...options });
  const [before, after] = solution.states.slice(-2).map((state) => state.value('psi', ...point));
  return { rate: log(after / before) / (to - from), ...solution };
}

describe('a stream function with no-slip walls', () => {
  // The rates are the leading eigenvalues by Galerkin's method, with 16 polynomials for each field.
  test.each([
    [1650, -0.4430607],
    [1770, 0.4700322],
  ])('convection between plates at a Rayleigh number of %d has the rate %d', (Ra, expected) => {
    const { rate, stats, warnings } = growth(
      {
        equations: [
          'w_t + psi_y*w_x - psi_x*w_y = Pr*lap(w) + Ra*Pr*T_x',
          'T_t + psi_y*T_x - psi_x*T_y = lap(T)',
          'w = -lap(psi)',
        ],
        parameters: { Ra, Pr: 1, k: 3.117 },
        domain: { x: [0, '2*pi/k'], y: [0, 1] },
        boundary: {
          x: 'periodic',
          y: [
            [...NO_SLIP, 'T = 1'],
            [...NO_SLIP, 'T = 0'],
          ],
        },
        initial: { w: 0, psi: 0, T: '1 - y + 1e-4*sin(pi*y)*cos(k*x)' },
      },
      [1, 2],
      [0.5, 0.5],
    );
    expect(rate).toBeCloseTo(expected, 4);
    expect(warnings).toEqual([]);
    expect(stats.krylovIterations).toBeLessThan(3 * stats.linearSolves);
  });

  const cavity = (space) =>
    pde({
      equations: ['w_t = lap(w)/100 - psi_y*w_x + psi_x*w_y', '0 = lap(psi) + w'],
      domain: SQUARE,
      boundary: { x: [NO_SLIP, NO_SLIP], y: [NO_SLIP, ['psi = 0', 'psi_y = 1']] },
      initial: { w: 0, psi: 0 },
      space,
    });

  // Botella and Peyret (1998) give the least velocity on the centre line, and the vorticity at the centre.
  test.each([
    ['elements', { maxUnknowns: 3000 }, 3],
    ['a grid', { n: 48 }, 1.5],
  ])('a cavity with a moving lid at Re = 100, on %s', (_, space, digits) => {
    const state = steadyState(cavity(space));
    expect(state.value('psi_y', 0.5, 0.4581)).toBeCloseTo(-0.2140424, digits);
    expect(state.value('w', 0.5, 0.5)).toBeCloseTo(-1.174412, digits);
    expect(state.stats.krylovIterations).toBeLessThan(25 * state.stats.linearSolves);
  });

  // Bjørstad and Tjøstheim (1999) give the least eigenvalue of Stokes flow in a square.
  test.each([
    ['text', '0.01*sin(pi*x)^2*sin(pi*y)^2'],
    ['a function', (x, y) => 0.01 * (sin(PI * x) * sin(PI * y)) ** 2],
  ])('the time derivative may stand under the Laplacian, with data as %s', (_, psi) => {
    const { rate } = growth(
      {
        equations: 'dt(lap(psi)) = lap(lap(psi)) - psi_y*dx(lap(psi)) + psi_x*dy(lap(psi))',
        domain: SQUARE,
        boundary: { x: [NO_SLIP, NO_SLIP], y: [NO_SLIP, NO_SLIP] },
        initial: { psi },
      },
      [0.08, 0.12],
      [0.5, 0.5],
      { rtol: 1e-4 },
    );
    expect(rate).toBeCloseTo(-52.344691, 1);
  });

  test('a wall that slips may say so of either field', () => {
    // With ψ = sin(πx)·f(y), the rate is −(π² + m²), where m·tan(m/2) = −π·tanh(π/2).
    let m = 5;
    for (let i = 0; i < 60; i++) m = 2 * (PI - Math.atan((PI * Math.tanh(PI / 2)) / m));
    const { rate } = growth(
      {
        equations: ['w_t = lap(w)', '0 = lap(psi) + w'],
        domain: SQUARE,
        boundary: {
          x: [
            ['psi = 0', 'psi_xx = 0'],
            ['psi = 0', 'w = 0'],
          ],
          y: [NO_SLIP, NO_SLIP],
        },
        initial: { w: '-lap(sin(pi*x)*sin(pi*y)^2)', psi: 0 },
      },
      [0.1, 0.15],
      [0.5, 0.5],
    );
    expect(rate).toBeCloseTo(-(PI ** 2 + m ** 2), 3);
  });

  test.each([
    ['auto', 'auto', 6],
    ['chebyshev', { kind: 'chebyshev' }, 6],
    ['grid', { n: 200 }, 4],
  ])('a wall that starts at once stirs up no spurious mode: %s', (_, space, digits) => {
    const problem = pde({
      equations: ['w_t = w_xx', '0 = psi_xx + w'],
      domain: LINE,
      boundary: { x: [NO_SLIP, ['psi = 0', 'psi_x = 1']] },
      initial: { w: 0, psi: 0 },
      space,
    });
    // At the middle only the even modes count, and those are 1 − cos(2πnx).
    const modes = [1, 3, 5].map((n) => exp(-0.02 * (2 * PI * n) ** 2) / (PI * n) ** 2);
    const { final } = solve(problem, { tspan: [0, 0.02] });
    expect(final.value('psi', 0.5)).toBeCloseTo(modes.reduce((a, b) => a + b) - 1 / 8, digits);
  });
});

describe('a fourth derivative that is split in two', () => {
  test('a clamped beam swings in its mode', () => {
    const b = 4.730040744862704;
    const s = (cosh(b) - cos(b)) / (sinh(b) - sin(b));
    const beam = pde({
      equations: ['u_tt = -w_xx', 'w = u_xx'],
      parameters: { b, s },
      domain: LINE,
      boundary: { x: [CLAMPED, CLAMPED] },
      initial: { u: 'cosh(b*x) - cos(b*x) - s*(sinh(b*x) - sin(b*x))', u_t: 0, w: 0 },
    });
    const { final } = solve(beam, { tspan: [0, 0.3] });
    const [z, swing] = [0.3 * b, cos(0.3 * b * b)];
    expect(final.value('u', 0.3)).toBeCloseTo(swing * (cosh(z) - cos(z) - s * (sinh(z) - sin(z))), 6);
    expect(final.value('w', 0)).toBeCloseTo(swing * 2 * b * b, 4);
  });

  test('a tapered cantilever has both conditions of its free end on the moment', () => {
    const state = steadyState(
      pde({
        equations: ['0 = M_xx - 1', 'M = (2 - x)*u_xx'],
        domain: LINE,
        boundary: { x: [CLAMPED, ['M = 0', 'M_x = 0']] },
        initial: { u: 0, M: 0 },
      }),
    );
    expect(state.value('u', 1)).toBeCloseTo((5 / 6 - log(2)) / 2, 9);
  });

  // Timoshenko and Woinowsky-Krieger give 0.00126 and 0.00192.
  test.each([
    ['clamped all round', '0 = lap(w) - 1', CLAMPED, 0.00126],
    ['hinged on two sides', 'u_t = 1 - lap(w)', ['u = 0', 'w = 0'], 0.00192],
  ])('a loaded plate, %s', (_, equation, sides, sag) => {
    const plate = pde({
      equations: [equation, 'w = lap(u)'],
      domain: SQUARE,
      boundary: { x: [CLAMPED, CLAMPED], y: [sides, sides] },
      initial: { u: 0, w: 0 },
      space: { maxUnknowns: 1500 },
    });
    expect(Math.abs(steadyState(plate).value('u', 0.5, 0.5) - sag)).toBeLessThan(1e-5);
  });

  test('the Cahn–Hilliard equation may have both conditions on the concentration', () => {
    const sealed = ['c_x = 0', 'c_xxx = 0'];
    const problem = pde({
      equations: ['c_t = mu_xx', 'mu = c^3 - c - 0.01*c_xx'],
      domain: LINE,
      boundary: { x: [sealed, sealed] },
      initial: { c: '1e-5*cos(pi*x)', mu: 0 },
    });
    const { final } = solve(problem, { tspan: [0, 0.1] });
    expect(1e5 * final.value('c', 0)).toBeCloseTo(exp(0.1 * (PI ** 2 - 0.01 * PI ** 4)), 5);
  });
});

describe('conditions that do not fit are still counted', () => {
  test.each([
    [['u_t = u_xx + w', 'w_t = w_xx'], CLAMPED, /x\[0\].* need 1 for u \(order 2\), and 1 for w/],
    [['u_t = -w_xx', 'w = u_xx'], ['u = 0'], /x\[1\].* has 1 boundary condition, but .* need 2 for u/],
    [['w_t = w_xx', '0 = u_xx + w'], ['w = 0', 'w_x = 0'], /x\[1\].* Replace "w_x = 0"/],
  ])('%s', (equations, high, message) => {
    const spec = { equations, domain: LINE, boundary: { x: [CLAMPED, high] }, initial: { u: 0, w: 0 } };
    expect(() => pde(spec)).toThrow(message);
  });

  test("a beam's free end is no edge for a plate", () => {
    const spec = {
      equations: ['u_t = -lap(w)', 'w = lap(u)'],
      domain: SQUARE,
      boundary: { x: [CLAMPED, ['w = 0', 'w_x = 0']], y: [CLAMPED, CLAMPED] },
      initial: { u: 0, w: 0 },
    };
    expect(() => pde(spec)).toThrow(/but the equations need/);
  });
});
