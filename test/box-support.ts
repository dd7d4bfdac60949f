/** What the tests of problems in boxes share. */
import { pde, solve } from 'marchline';
import { expect } from 'vitest';

const { exp, sin, PI } = Math;

export const CUBE = { x: [0, 1], y: [0, 1], z: [0, 1] };
export const PERIODIC = { x: 'periodic', y: 'periodic' };

/** The same conditions on every side. In them, # stands for the axis. */
export function sides(conditions, dimensions = 2) {
  const axes = ['x', 'y', 'z'].slice(0, dimensions);
  const along = (axis) => [conditions].flat().map((text) => text.replaceAll('#', axis));
  return Object.fromEntries(axes.map((axis) => [axis, [along(axis), along(axis)]]));
}

export const COLD = sides('u = 0');
export const INSULATED = sides('u_# = 0');

/** A problem on the unit square, unless the spec has a domain. */
export const inBox = (spec) => pde({ domain: { x: [0, 1], y: [0, 1] }, ...spec });

/** The bound on the steps turns a stall into a failure. */
export const solved = (spec, end, options = {}) =>
  solve(inBox(spec), { tspan: [0, end], maxSteps: 2000, ...options });

/** The errors of a field on a lattice that avoids all faces, as shares of the largest exact value. */
export function errorsOf(state, exact, text = state.fields[0]) {
  const count = [101, 19, 7][state.domain.length - 1];
  const points = state.domain.reduce(
    (heads, [low, high]) =>
      heads.flatMap((head) =>
        Array.from({ length: count }, (_, i) => [...head, low + ((high - low) * (i + 0.43)) / count]),
      ),
    [[]],
  );
  const size = Math.max(...points.map((point) => Math.abs(exact(...point))));
  const errors = points.map((point) => Math.abs(state.value(text, ...point) - exact(...point)) / size);
  return { largest: Math.max(...errors), mean: errors.reduce((a, b) => a + b) / errors.length };
}

export function expectRight({ final, warnings }, exact, bound = 1e-5) {
  expect(warnings).toEqual([]);
  expect(errorsOf(final, exact).largest).toBeLessThan(bound);
}

/** Unit diffusion on [0, 1] between cold ends, from 1. */
export function slab(x, t) {
  let total = 0;
  for (let k = 1; k < 400; k += 2) total += (4 / (k * PI)) * sin(k * PI * x) * exp(-k * k * PI * PI * t);
  return total;
}

export const MODE = { equations: 'u_t = 0.02*lap(u)', boundary: COLD, initial: 'sin(pi*x)*sin(3*pi*y)' };
export const mode = (t) => (x, y) => exp(-0.2 * PI * PI * t) * sin(PI * x) * sin(3 * PI * y);

export const QUENCH = { equations: 'u_t = lap(u)', boundary: COLD, initial: 1 };
export const quench = (t) => (x, y) => slab(x, t) * slab(y, t);
