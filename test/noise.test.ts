import { ode, pde, solve } from 'marchline';
import { describe, expect, test } from 'vitest';

const RING = {
  equations: 'u_t = u_xx',
  domain: { x: [0, 20] },
  boundary: 'periodic',
  definitions: { w: 'noise(2)' },
  initial: 'w',
  tspan: [0, 0],
};
const startOf = (more = {}) => solve(pde({ ...RING, ...more })).final;
/** A state on a small grid, from which to read w. */
const readerOf = (more) =>
  startOf({ equations: 'u_t = -u', boundary: undefined, initial: 0, space: { kind: 'grid', n: 8 }, ...more });

describe('noise', () => {
  test('has zero mean, unit variance, and no wave under its length', () => {
    const state = startOf();
    const power = (k) => Math.hypot(...['sin', 'cos'].map((f) => state.integral(`w*${f}(${k}*pi*x/10)`)));
    expect([state.integral('u'), state.integral('u^2') / 20]).toEqual([
      expect.closeTo(0, 10),
      expect.closeTo(1, 10),
    ]);
    expect(power(10)).toBeGreaterThan(0.1);
    expect(power(11) + power(37)).toBeLessThan(1e-9);
  });

  test('is resolved by the automatic space, so that each wave decays at its rate', () => {
    const { final } = solve(pde({ ...RING, tspan: [0, 0.2] }));
    const [now, before] = ['u', 'w'].map((name) => final.integral(`${name}*cos(0.7*pi*x)`));
    expect(now / before).toBeCloseTo(Math.exp(-0.2 * (0.7 * Math.PI) ** 2), 5);
  });

  test('is one function on every space, and another for each seed and each occurrence', () => {
    const value = startOf().value('u', 3.3);
    expect(startOf({ space: { kind: 'fourier', n: 50 } }).value('u', 3.3)).toBeCloseTo(value, 10);
    expect(startOf({ space: { kind: 'grid', n: 50 } }).value('w', 3.3)).toBeCloseTo(value, 10);
    expect(startOf({ seed: 1 }).value('u', 3.3)).not.toBeCloseTo(value, 2);
    expect(startOf({ initial: 'w - w' }).integral('u^2')).toBe(0);
    const [tight, loose] = ['noise(2)-noise(2)', ' noise (2) - noise(2)'].map((initial) =>
      startOf({ initial }).integral('u^2'),
    );
    expect(tight).toBeGreaterThan(10);
    expect(loose).toBe(tight);
  });

  test('is periodic along just the periodic axes, and has exact derivatives', () => {
    const state = readerOf({ domain: { x: [0, 6], y: [0, 5], z: [0, 4] }, boundary: { y: 'periodic' } });
    expect(state.value('w', 1, 0, 2)).toBeCloseTo(state.value('w', 1, 5, 2), 12);
    expect(state.value('w', 0, 1, 2)).not.toBeCloseTo(state.value('w', 6, 1, 2), 2);
    const point = [1.1, 2.3, 0.7];
    for (const [axis, name] of [...'xyz'].entries()) {
      const [below, above] = [-1e-5, 1e-5].map((step) =>
        state.value('w_xy', ...point.with(axis, point[axis] + step)),
      );
      expect(state.value(`d${name}(w_xy)`, ...point)).toBeCloseTo((above - below) / 2e-5, 6);
    }
  });

  test('is smooth at a centre and at the poles', () => {
    const ball = readerOf({
      coordinates: 'spherical',
      domain: { r: [0, 3], theta: [0, 'pi'], phi: [0, '2*pi'] },
    });
    expect(ball.value('w', 0, 1, 2)).toBeCloseTo(ball.value('w', 0, 2, 5), 12);
    expect(ball.value('w', 2, Math.PI, 1)).toBeCloseTo(ball.value('w', 2, Math.PI, 4), 12);
    expect(ball.value('w_theta', 2, 0, 1)).toBeCloseTo(-ball.value('w_theta', 2, 0, 1 + Math.PI), 12);
    expect(readerOf({ coordinates: 'polar', domain: { r: [0, 3] } }).value('w_r', 0)).toBeCloseTo(0, 12);
  });

  test.each([
    ['noise(t)', /Noise in time is not served/],
    ['noise()', /Noise in time is not served/],
    ['noise(x)', /a length that varies/],
    ['noise(0)', /positive number/],
    ['noise(30)', /at most 20/],
    ['noise(1e-9)', /too many/],
  ])('%s is refused', (term, message) => {
    expect(() => pde({ ...RING, equations: `u_t = u_xx + ${term}` })).toThrow(message);
  });

  test('is refused in an ODE', () => {
    expect(() => ode({ equations: "y' = noise(1)", initial: 0 })).toThrow(/Noise in time is not served/);
  });
});
