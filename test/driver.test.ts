import { models, ode, pde, solve, steps } from 'marchline';
import { describe, expect, test } from 'vitest';
import { METHOD_NAMES } from '../integrators/registry.js';
import { failure, IMPLICIT_METHODS, refusal } from './support.js';

const onAxis = (space, boundary) => (rhs, initial) =>
  pde({ equations: `y_t = ${rhs}`, domain: { x: [0, 1] }, initial, space, boundary });
const SPACES = {
  ode: (rhs, initial) => ode({ equations: `y' = ${rhs}`, initial }),
  chebyshev: onAxis({ kind: 'chebyshev' }),
  elements: onAxis({ kind: 'elements' }),
  fourier: onAxis({ kind: 'fourier', n: 4 }, { x: 'periodic' }),
  grid: onAxis({ kind: 'grid', n: 4 }),
};
const value = (state) => state.value('y', ...state.domain.map(() => 0));

// The faces of elements have algebraic rows, which explicit methods refuse.
const spacesFor = (method) =>
  Object.keys(SPACES).filter((space) => space !== 'elements' || IMPLICIT_METHODS.includes(method));

describe.each(METHOD_NAMES.flatMap((method) => spacesFor(method).map((space) => [method, space])))(
  '%s on %s',
  (method, space) => {
    const scalar = SPACES[space];
    const run = (rhs, initial, options) => solve(scalar(rhs, initial), { method, ...options });

    test('does not step over a short pulse', () => {
      const { final } = run('-y + if(t > 1 and t < 1.05, 20, 0)', 1, { tspan: [0, 2] });
      expect(value(final)).toBeCloseTo(0.5125669289, 5);
    });

    test('copes with stops near each other and at the end', () => {
      const stops = [1, 2, 3, 3 + 4e-16, 3 + 1e-14, 4, 5, 6, 7, 8, 9, 10 - 2e-15, 10, 11];
      expect(value(run('mod(t, 1)', 0, { tspan: [0, 10], stops }).final)).toBeCloseTo(5, 5);
    });

    test('counts fixed steps through rounding, and ends on time', () => {
      expect(run('sin(y)', 1, { tspan: [0, 0.05], step: 0.05 / 11 }).stats.steps).toBe(11);
      const { final, stats } = run('-y', 1, { tspan: [0, 0.0559], step: 0.001 });
      expect([final.t, stats.steps]).toEqual([0.0559, 56]);
      expect(value(final)).toBeCloseTo(Math.exp(-0.0559), 6);
    });

    test('saves exactly the times asked for', () => {
      const saveAt = Array.from({ length: 31 }, (_, i) => i * 0.1);
      const solution = run('-y', 1, { tspan: [0, 3], saveAt });
      expect(solution.times).toEqual(saveAt);
      for (const state of solution.states) expect(value(state)).toBeCloseTo(Math.exp(-state.t), 5);
      expect(solution.at(0.3)).toBe(solution.states[3]);
    });

    test('takes no step on an empty span', () => {
      const { times, final, stats } = run('y', 2, { tspan: [0, 0] });
      expect([times, value(final), stats.steps]).toEqual([[0], 2, 0]);
    });

    test('runs backward, with dense output', () => {
      const solution = run('y', 1, { tspan: [1, 0], dense: true });
      for (const t of [1, 0.93, 0.41, 0]) expect(value(solution.at(t))).toBeCloseTo(Math.exp(t - 1), 5);
    });

    test('resolves a fast transient at a large t', () => {
      if (!IMPLICIT_METHODS.includes(method))
        return expect(failure(() => run('-1e9*(y - 2)', 1, { tspan: [1e9, 1e9 + 1] })).code).toBe(
          'too-stiff',
        );
      expect(value(run('-1e9*(y - 2)', 1, { tspan: [1e9, 1e9 + 1] }).final)).toBeCloseTo(2, 5);
    });

    test('finds an event backward in time', () => {
      const { events } = run('y', 1, { tspan: [1, 0], events: [{ when: (state) => value(state) - 0.5 }] });
      expect(events).toHaveLength(1);
      expect(events[0].t).toBeCloseTo(1 - Math.LN2, 5);
    });

    test.each([1e-20, 1e20])('works at the time scale %f', (scale) => {
      const { final } = run(`-y/${scale}`, 1, {
        tspan: [0, scale],
        events: [{ when: (state) => value(state) - 0.5, terminal: true }],
      });
      expect(final.t / scale).toBeCloseTo(Math.LN2, 5);
    });

    test.each([1e-100, 1e100])('works at the size %f', (size) => {
      expect(value(run('-y', size, { tspan: [0, 1], atol: 1e-9 * size }).final) / size).toBeCloseTo(
        Math.exp(-1),
        5,
      );
    });

    test('rejects a step that meets NaN', () => {
      expect(value(run('-sqrt(y)', 1, { tspan: [0, 1.9], firstStep: 1.9 }).final)).toBeCloseTo(0.0025, 5);
    });

    test('names the field whose right-hand side is not finite at the start', () => {
      const error = failure(() => run('sqrt(y)', -1, { tspan: [0, 1] }));
      expect([error.code, error.t]).toEqual(['not-finite', 0]);
      expect(error.message).toMatch(/for y/);
    });

    test('ends near a blow-up, with the partial solution', () => {
      const error = failure(() => run('y^2', 1, { tspan: [0, 2], saveAt: [0.5, 1.5], rtol: 1e-4 }));
      expect(error.t).toBeCloseTo(1, 2);
      expect(error.partial.times).toEqual([0.5]);
    });

    test('works with either tolerance at zero', () => {
      expect(value(run('-1e-5*y', 1, { tspan: [0, 1e5], rtol: 0, atol: 1e-7 }).final)).toBeCloseTo(
        Math.exp(-1),
        5,
      );
      expect(value(run('0*y', 0, { tspan: [0, 1], atol: 0 }).final)).toBe(0);
      expect(value(run('cos(t)', 0, { tspan: [0, 1], atol: 0 }).final)).toBeCloseTo(Math.sin(1), 5);
    });
  },
);

test('steps yields each accepted state, and they stay valid', () => {
  const states = [...steps(models.heat())];
  const { final, stats } = solve(models.heat());
  expect(states).toHaveLength(stats.steps);
  expect(states.at(-1).y).toEqual(final.y);
  const exact = (t) => Math.exp(-t * Math.PI ** 2) - Math.exp(-9 * t * Math.PI ** 2) / 2;
  for (const state of states) expect(state.value('u', 0.5)).toBeCloseTo(exact(state.t), 5);
});

test('runs may nest and interleave', () => {
  const alone = solve(models.fisherKpp()).final.y;
  const nested = solve(models.fisherKpp(), {
    onStep: () => steps(models.heat()).next() && solve(models.heat()),
  });
  expect(nested.final.y).toEqual(alone);
});

test('the limits on steps hold', () => {
  const times = [
    0,
    ...[...steps(models.heat(), { firstStep: 1e-6, maxStep: 0.002 })].map((state) => state.t),
  ];
  expect(times[1]).toBe(1e-6);
  expect(Math.max(...times.slice(1).map((t, i) => t - times[i]))).toBeLessThan(0.002 + 1e-10);
  const error = failure(() => solve(models.heat(), { maxSteps: 3 }));
  expect([error.code, error.partial.stats.steps]).toEqual(['max-steps', 3]);
});

test('a signal or an exception in onStep ends the run and keeps its states', () => {
  const controller = new AbortController();
  const aborted = failure(() =>
    solve(models.heat(), { signal: controller.signal, onStep: () => controller.abort() }),
  );
  expect([aborted.code, aborted.partial.stats.steps]).toEqual(['aborted', 1]);
  const cause = new Error('enough');
  const onStep = () => {
    throw cause;
  };
  expect(failure(() => solve(models.heat(), { onStep }))).toMatchObject({ code: 'callback', cause });
});

test('at says how to get a time that was not kept', () => {
  const solution = solve(models.heat());
  expect(refusal(() => solution.at(0.05))).toMatch(/dense: true/);
  expect(refusal(() => solution.at(1))).toMatch(/outside the run/);
  expect(refusal(() => solution.final.value('u', 2))).toMatch(/outside the domain/);
  expect(refusal(() => solution.final.value('v', 0))).toMatch(/unknown field "v"/);
});
