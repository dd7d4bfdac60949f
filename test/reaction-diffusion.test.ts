import { pde, solve } from 'marchline';
import { expect, test } from 'vitest';

test('a Turing pattern, whose reactions outgrow the shift, takes few Krylov iterations', () => {
  const schnakenberg = pde({
    equations: ['u_t = 0.1 - u + u^2*v + 1e-3*lap(u)', 'v_t = 0.9 - u^2*v + 0.04*lap(v)'],
    domain: { x: [0, 1], y: [0, 1] },
    boundary: { x: 'periodic', y: 'periodic' },
    initial: { u: '1 + 0.1*exp(-100*((x - 0.3)^2 + (y - 0.5)^2))', v: 0.9 },
    space: { kind: 'grid', n: 48 },
  });
  const { stats } = solve(schnakenberg, { tspan: [0, 200], rtol: 1e-3, method: 'bdf' });
  expect(stats.krylovIterations / stats.linearSolves).toBeLessThan(6.5);
});
