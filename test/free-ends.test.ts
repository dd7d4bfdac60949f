import { pde, solve } from 'marchline';
import { expect, test } from 'vitest';

const NO_FLUX = ['u_x = 0', 'u_x = 0'];
const both = (...conditions) => [conditions, conditions];
const run = (equations, ends, initial, end) =>
  solve(pde({ equations, domain: { x: [0, 1] }, boundary: { x: ends }, initial }), { tspan: [0, end] }).final;

test.each([
  [
    'Cahn–Hilliard',
    'u_t = dx(dx(u^3 - u - 0.0025*u_xx))/4',
    both('u_x = 0', 'u_xxx = 0'),
    '0.1 + 0.3*cos(4*pi*x)',
    0.1,
  ],
  ['a thin film', 'u_t = -dx(u^3*u_xxx)', both('u_x = 0', 'u_xxx = 0'), '1 + 0.8*cos(2*pi*x)', 1],
  ['a strong source', 'u_t = -u_xxxx + 1e6*cos(10*pi*x)', both('u_x = 0', 'u_xxx = 0'), 1, 1],
  ['nonlinear diffusion of a step', 'u_t = dx(u^2*u_x)', NO_FLUX, 'if(x < 0.3, 1, 0.1)', 0.37],
  ['a source that jumps', 'u_t = u_xx + if(x > 0.4 and x < 0.45, 1, 0)', NO_FLUX, 0, 0.05],
])('no mass crosses a closed end: %s', (_, equation, ends, initial, mass) => {
  expect(run(equation, ends, initial, 1).integral('u')).toBeCloseTo(mass, 5);
});

test('a pulse comes back from reflecting ends, and leaves through absorbing ones', () => {
  const wave = (ends) => run(['u_t = v', 'v_t = u_xx'], ends, { u: 'exp(-400*(x - 0.5)^2)', v: 0 }, 1);
  expect(wave(NO_FLUX).value('u', 0.5)).toBeCloseTo(1, 5);
  expect(wave(['v = u_x', 'v = -u_x']).value('u', 0.5)).toBeCloseTo(0, 5);
});

test('a simply supported beam keeps its mode', () => {
  const beam = run(['u_t = v', 'v_t = -u_xxxx'], both('u = 0', 'u_xx = 0'), { u: 'sin(pi*x)', v: 0 }, 0.2);
  expect(beam.value('u', 0.5)).toBeCloseTo(Math.cos(0.2 * Math.PI ** 2), 6);
});
