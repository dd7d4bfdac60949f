import { models, solve } from 'marchline';
import { expect, test } from 'vitest';
import { failure, maxDifference, references, refusal } from './support.js';

const CASES = references('pde1d');
const PROBLEMS = {
  'burgers-nu1e-02': () => models.burgers({ parameters: { nu: 1e-2 } }),
  'burgers-nu3e-04': models.burgers,
  'fisher-kpp': models.fisherKpp,
  bratu: models.bratu,
  brusselator: models.brusselator,
};

test.each(CASES.filter(({ u, problem }) => u && !problem.includes('periodic')))(
  '$name is met within 1e-8 at rtol 1e-10',
  ({ name, T, x, u, v }) => {
    const { final, warnings } = solve(PROBLEMS[name.replace(/-T.*/, '')](), { tspan: [0, T], rtol: 1e-10 });
    expect(
      maxDifference(
        x.map((point) => final.value('u', point)),
        u,
      ),
    ).toBeLessThan(1e-8);
    if (v)
      expect(
        maxDifference(
          x.map((point) => final.value('v', point)),
          v,
        ),
      ).toBeLessThan(1e-8);
    expect(warnings).toEqual([]);
  },
);

test('Bratu with beta = 2 ends at its blow-up time, and keeps what was computed', () => {
  const error = failure(() => solve(models.bratu({ parameters: { beta: 2 } }), { saveAt: [0.25, 0.5, 1] }));
  expect(Math.abs(error.t - CASES.find(({ blowUpTime }) => blowUpTime).blowUpTime)).toBeLessThan(1e-5);
  expect(error.message).toMatch(/blow/);
  expect(error.partial.times).toEqual([0.25, 0.5]);
  expect(error.partial.final.value('u', 0)).toBeGreaterThan(10);
  expect(error.partial.stats.steps).toBeLessThan(150);
});

test('parameters merge, other keys replace, and an unknown parameter is refused', () => {
  const slow = models.heat({ parameters: { kappa: 0.5 }, initial: 'sin(pi*x)' });
  expect(solve(slow).final.value('u', 0.5)).toBeCloseTo(Math.exp(-0.05 * Math.PI ** 2), 6);
  expect(refusal(() => models.burgers({ parameters: { mu: 1 } }))).toMatch(/Did you mean "nu"/);
  expect(models.heat({ parameters: { height: 2 }, initial: 'height*sin(pi*x)' }).fields).toEqual(['u']);
});
