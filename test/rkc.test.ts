import { models, ode, solve } from 'marchline';
import { expect, test } from 'vitest';
import { failure } from './support.js';

test('its work grows like the square root of the stiffness', () => {
  const [coarse, fine] = [100, 400].map((n) => {
    const { final, stats } = solve(models.heat({ space: { n } }), { method: 'rkc', rtol: 1e-3 });
    expect(final.value('u', 0.5)).toBeCloseTo(
      Math.exp(-0.1 * Math.PI ** 2) - Math.exp(-0.9 * Math.PI ** 2) / 2,
      3,
    );
    return stats.rhsEvaluations;
  });
  expect(fine / coarse).toBeLessThan(5);
});

test('fixed steps follow a stiffness that grows', () => {
  const problem = ode({ equations: "y' = -1000*t*(y - cos(t)) - sin(t)", initial: 1 });
  expect(solve(problem, { method: 'rkc', tspan: [0, 1], step: 0.01 }).final.y[0]).toBeCloseTo(Math.cos(1), 4);
});

test.each([undefined, 0.1])('with step %s, a problem beyond its reach is called too stiff', (step) => {
  const problem = models.protheroRobinson({ parameters: { lambda: -1e12 } });
  expect(failure(() => solve(problem, { method: 'rkc', step })).code).toBe('too-stiff');
});
