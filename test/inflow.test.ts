import { describe, expect, test } from 'vitest';
import { solved, worstError } from './interval-support.js';
import { failure } from './support.js';

const { cos, PI, sin } = Math;
const DATA = 'u = sin(x - sin(t))';
const TIDE = { equations: 'u_t = -cos(t)*u_x', boundary: { x: [DATA, DATA] }, initial: 'sin(x)' };
const tide = (x, t) => sin(x - sin(t));

describe('a condition on a carried field acts while its end is an inflow', () => {
  test.each([
    [undefined, 1e-5],
    [{ kind: 'grid', n: 200 }, 1e-3],
  ])('when the flow reverses, on %o', (space, bound) => {
    expect(worstError(solved({ ...TIDE, space }, 3).final, tide)).toBeLessThan(bound);
  });

  test('when the field itself is the speed', () => {
    const data = 'u = (x + 1 - t - t^2/2)/(1 + t)';
    const { final } = solved(
      { equations: 'u_t = -u*u_x - 1', boundary: { x: [data, data] }, initial: 'x + 1' },
      3,
    );
    expect(worstError(final, (x) => (x - 6.5) / 4)).toBeLessThan(1e-5);
  });

  test('in a box', () => {
    const data = 'u = sin(x - sin(t) + y - 0.3*t)';
    const spec = {
      equations: 'u_t = -cos(t)*u_x - 0.3*u_y',
      domain: { x: [0, 1], y: [0, 1] },
      boundary: { x: [data, data], y: [data, []] },
      initial: 'sin(x + y)',
    };
    expect(solved(spec, 3).final.value('u', 0.4, 0.4)).toBeCloseTo(sin(-0.1 - sin(3)), 5);
  });

  test('and never where the speed is zero', () => {
    const spec = { equations: 'u_t = x*u_x/t', boundary: { x: ['u = 1', 'u = cos(pi*t)'] }, initial: 1 };
    const { final } = solved(spec, PI, { tspan: [0.1, PI], maxSteps: 10_000 });
    for (const x of [0, 0.01, 0.1, 0.3, 0.9])
      expect(final.value('u', x)).toBeCloseTo(x * PI > 0.1 ? cos(PI * x * PI) : 1, 4);
  });
});

test.each([undefined, { kind: 'grid', n: 50 }])('an end that becomes an inflow needs one, on %o', (space) => {
  const { message, partial } = failure(() => solved({ ...TIDE, boundary: { x: [DATA, []] }, space }, 3));
  expect(message).toMatch(/x = 1.*condition/s);
  expect(partial.final.t).toBeCloseTo(PI / 2, 1);
});
