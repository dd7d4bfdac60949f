import { pde, solve } from 'marchline';
import { expect, test } from 'vitest';
import { State } from '../src/core/state.js';
import { piecewiseLayout } from './piecewise.js';

const start = (spec) => solve(pde({ equations: 'u_t = u_xx', ...spec }), { tspan: [0, 0] }).final;
const derivative = (state, point, orders) =>
  State.layoutOf(state).value({ t: state.t, y: State.unknownsOf(state) }, 0, point, orders);
const wave = (x, order) => 2 ** order * Math.sin(2 * x + 1 + (order * Math.PI) / 2);

function errorOf(state, order) {
  const [[low, high]] = state.domain;
  const points = Array.from({ length: 98 }, (_, i) => low + ((high - low) * i) / 97);
  return Math.max(...points.map((x) => Math.abs(derivative(state, [x], [order]) - wave(x, order))));
}

const WAVE = { initial: 'sin(2*x + 1)', domain: { x: [1, 1 + Math.PI] } };
const ENDS = { x: ['u = sin(3)', 'u_x = 2*cos(3)'] };

test.each([0, 1, 2, 3, 4])('the spectral layouts read a derivative of order %i', (order) => {
  expect(errorOf(start({ ...WAVE, boundary: ENDS }), order)).toBeLessThan(1e-7 * 30 ** order);
  for (const n of [15, 16])
    expect(errorOf(start({ ...WAVE, boundary: { x: 'periodic' }, space: { n } }), order)).toBeLessThan(1e-9);
});

test.each([0, 1, 2, 3, 4])('a grid reads a derivative of order %i to second order', (order) => {
  for (const boundary of [ENDS, { x: 'periodic' }]) {
    const [coarse, fine] = [40, 160].map((n) =>
      errorOf(start({ ...WAVE, boundary, space: { kind: 'grid', n } }), order),
    );
    expect(coarse / fine).toBeGreaterThan(12);
  }
});

test('a grid reads the slope that its condition gives', () => {
  const state = start({ ...WAVE, boundary: ENDS, space: { n: 10 } });
  expect(derivative(state, [1 + Math.PI], [1])).toBeCloseTo(2 * Math.cos(3), 12);
});

test('a view is built once, and only for y, axes and field', () => {
  const layout = piecewiseLayout([0, 0.25, 1], (x) => x * x);
  const state = new State(2, Float64Array.of(7, 8, 9), layout);
  expect([state.value('u', 0.5), state.space]).toEqual([0.25, { kind: 'elements', unknowns: 3 }]);
  expect([[...State.unknownsOf(state)], layout.views]).toEqual([[7, 8, 9], 0]);
  expect([...state.axes[0]]).toEqual([0, expect.closeTo(0.5, 14), 1]);
  expect(state.field('u').get(1)).toBeCloseTo(0.25, 14);
  expect({ ...state }).toEqual({ t: 2, y: state.y });
  expect(Object.keys(JSON.parse(JSON.stringify(state)))).toEqual(['t', 'y']);
  expect(state.y[0]).toBeCloseTo(0.375, 14);
  expect(layout.views).toBe(1);
});
