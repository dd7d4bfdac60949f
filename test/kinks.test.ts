import { pde, solve } from 'marchline';
import { expect, test } from 'vitest';

const REST = { u: 0, u_t: 0 };
const STRING = { equations: 'u_tt = u_xx', domain: { x: [0, 1] }, boundary: 'u = 0', initial: REST };
const POINTS = Array.from({ length: 401 }, (_, i) => i / 400);

const drivenBy = (condition) => ({ boundary: { x: [condition, 'u = 0'] } });
const since = (f) => (t) => (t > 0 ? f(t) : 0);
const sine = since(Math.sin);
const estimateIn = (warning) => Number(warning.match(/about (\S+) /)[1]);

function errorsOf(spec, end, exact) {
  const { final, warnings } = solve(pde({ ...STRING, ...spec }), { tspan: [0, end] });
  const errors = POINTS.map((x) => Math.abs(final.value('u', x) - exact(x, end))).sort((a, b) => a - b);
  return { worst: errors.at(-1), usual: errors[200], warnings };
}

test.each([
  ['driven from rest', drivenBy('u = sin(t)'), (x, t) => sine(t - x)],
  ['pulled suddenly', drivenBy('u_x = -1'), (x, t) => Math.max(0, t - x)],
  ['driven from a stop on', drivenBy('u = max(0, t - 0.2)'), (x, t) => Math.max(0, t - 0.2 - x)],
  ['plucked', { initial: { u: 'min(x, 1 - x)', u_t: 0 } }, (x, t) => Math.min(x, 1 - x, 0.5 - t)],
  ['struck', { initial: { u: 0, u_t: 1 } }, (x, t) => Math.min(x, 1 - x, t)],
  [
    'of two materials',
    { equations: 'u_tt = dx(if(x < 0.25, 1, 4)*u_x)', ...drivenBy('u = sin(t)') },
    (x, t) => (x < 0.25 ? sine(t - x) - sine(t + x - 0.5) / 3 : (2 / 3) * sine(t - 0.125 - x / 2)),
  ],
])('a string that is %s errs only at its kinks, by what the warning says', (_, spec, exact) => {
  const { worst, usual, warnings } = errorsOf({ ...spec, space: { maxUnknowns: 600 } }, 0.4, exact);
  expect(worst).toBeLessThan(1e-3);
  expect(usual).toBeLessThan(2e-5);
  expect(warnings).toHaveLength(1);
  expect(Math.abs(Math.log10(estimateIn(warnings[0]) / worst))).toBeLessThan(1);
});

test('a slight kink costs no digits', () => {
  const exact = (x, t) => since((s) => 1 - Math.cos(s))(t - x);
  expect(errorsOf(drivenBy('u = 1 - cos(t)'), 0.7, exact).worst).toBeLessThan(1e-6);
});

test('a smooth wave stays on a series', () => {
  const problem = pde({ ...STRING, initial: { u: 'sin(pi*x)', u_t: 0 } });
  const { final, warnings } = solve(problem, { tspan: [0, 2] });
  expect([final.space.kind, warnings]).toEqual(['chebyshev', []]);
});

test('a smooth wave that is driven at both ends keeps its digits', () => {
  const spec = {
    boundary: { x: ['u = sin(pi*t)', 'u = -sin(pi*t)'] },
    initial: { u: 0, u_t: 'pi*cos(pi*x)' },
  };
  const { worst, warnings } = errorsOf(spec, 2.5, (x, t) => Math.sin(Math.PI * t) * Math.cos(Math.PI * x));
  expect(worst).toBeLessThan(2e-6);
  expect(warnings).toEqual([]);
});

test('a membrane that is driven from rest runs to its end', () => {
  const membrane = pde({
    equations: 'u_tt = lap(u)',
    domain: { x: [0, 1], y: [0, 1] },
    boundary: { x: ['u = sin(t)', 'u = 0'], y: 'u_y = 0' },
    initial: REST,
  });
  const { final, warnings } = solve(membrane, { tspan: [0, 0.7] });
  const worst = Math.max(...POINTS.map((x) => Math.abs(final.value('u', x, 0.4) - sine(0.7 - x))));
  expect(worst).toBeLessThan(2e-3);
  expect(warnings).toEqual([expect.stringMatching(/about \S+ in u,/)]);
});
