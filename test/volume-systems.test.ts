import { pde, solve } from 'marchline';
import { expect, test } from 'vitest';
import {
  add,
  apply,
  div,
  field,
  mul,
  ONE,
  parameter,
  power,
  scaled,
  sub,
} from '../src/equation/expression.js';
import { scalarFunction } from '../src/equation/tape.js';
import { nodes } from '../src/equation/traverse.js';
import { guarded, multipliedOut, withInverses } from '../src/volumes/algebra.js';

const [h, q] = [field(0), field(1)];
const units = [parameter('a', 1), parameter('b', 1)];
const at = (e, ...values) => scalarFunction(e, [h, q])(...values);

test('terms that cancel are dropped, and a quotient stays zero on a dry bed', () => {
  const u = div(q, h);
  const given = guarded(add(sub(power(add(u, h), 2), power(sub(u, h), 2)), div(mul(q, u), q)), units);
  const short = multipliedOut(given);
  expect(nodes([short]).length).toBeLessThan(nodes([given]).length);
  expect(at(short, 2, 3)).toBeCloseTo(4 * 3 + 3 / 2, 13);
  expect(at(short, 0, 0)).toBe(0);
});

test("a user's own switch is kept", () => {
  const switched = apply('if', apply('less', ONE, apply('abs', h)), q, scaled(0, q));
  const short = multipliedOut(sub(add(switched, mul(h, q)), mul(q, h)));
  expect([at(short, 0.5, 3), at(short, 2, 3)]).toEqual([0, 3]);
});

test('quotients that share a division keep their values', () => {
  const e = add(div(q, scaled(4, h)), add(div(ONE, h), div(q, add(h, q))));
  expect(at(withInverses(e), 2, 3)).toBeCloseTo(3 / 8 + 1 / 2 + 3 / 5, 14);
});

test.each([100, 600])('a gas at rest on %i cells starts to move with no dip in its density', (n) => {
  const problem = pde({
    equations: ['rho_t = -dx(m)', 'm_t = -dx(m^2/rho + p)', 'E_t = -dx((E + p)*m/rho)'],
    definitions: { p: '0.4*(E - m^2/(2*rho))' },
    domain: { x: [0, 1] },
    boundary: 'm = 0',
    initial: { rho: 'if(x < 0.5, 1, 0.125)', m: 0, E: 'if(x < 0.5, 2.5, 0.25)' },
    tspan: [0, 0.01],
    space: { kind: 'volumes', n },
  });
  const lows = [];
  solve(problem, { onStep: (state) => void lows.push(Math.min(...state.field('rho').data)) });
  expect(Math.min(...lows)).toBeGreaterThan(0.125 - 1e-3 * 0.875);
});

test('a wall that a wave reaches on coarse cells is no inflow', () => {
  const { final } = solve(
    pde({
      equations: [
        'h_t = -div([p, q])',
        'p_t = -div([p^2/h + h^2/2, p*q/h])',
        'q_t = -div([p*q/h, q^2/h + h^2/2])',
      ],
      domain: { x: [-2.5, 2.5], y: [-2.5, 2.5] },
      boundary: { x: 'p = 0', y: 'q = 0' },
      initial: { h: 'if(x^2 + y^2 < 0.25, 2, 1)', p: 0, q: 0 },
      tspan: [0, 3],
      space: { kind: 'volumes', n: 30 },
    }),
  );
  expect(final.integral('h')).toBeCloseTo(25 + Math.PI / 4, 3);
});
