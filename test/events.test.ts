import { models, ode, solve, steps } from 'marchline';
import { describe, expect, test } from 'vitest';
import { METHOD_NAMES } from '../integrators/registry.js';
import { failure, maxDifference, refusal } from './support.js';

const height = (state) => state.y[0];
const ball = ode({ equations: ["y' = v", "v' = -1/2"], initial: { y: 0, v: 10 }, tspan: [0, 100] });
const clock = ode({ equations: "s' = 1", initial: 0, tspan: [0, 1] });

describe.each(METHOD_NAMES)('%s', (method) => {
  test('ends at a terminal event before the first output', () => {
    const solution = solve(ball, {
      method,
      saveAt: [66],
      events: [{ when: height, direction: -1, terminal: true }],
    });
    expect(solution.final.t).toBeCloseTo(40, 3);
    expect([solution.times, solution.events.length]).toEqual([[], 1]);
  });

  test('finds several events in one step, in their order', () => {
    const events = [
      { when: (state) => (height(state) - 0.31) * (height(state) - 0.312) },
      { when: ({ t }) => Math.sin(10 * t) },
    ];
    const found = solve(clock, { method, step: 1, events }).events;
    expect(found.map(({ index }) => index)).toEqual([0, 0, 1, 1, 1]);
    expect(
      maxDifference(
        found.map(({ t }) => t),
        [0.31, 0.312, ...[1, 2, 3].map((k) => (k * Math.PI) / 10)],
      ),
    ).toBeLessThan(1e-6);
  });
});

test('a direction picks its crossings, and a zero at the start is none', () => {
  const times = (direction) =>
    solve(clock, { events: [{ when: ({ t }) => Math.sin(7 * t), direction }] }).events.map(({ t }) =>
      Math.round((7 * t) / Math.PI),
    );
  expect([times(undefined), times(-1), times(1)]).toEqual([[1, 2], [1], [2]]);
});

test('an event on the end of a step or of the span counts once', () => {
  const events = [0.5, 1].map((at) => ({ when: ({ t }) => t - at }));
  expect(solve(clock, { step: 0.25, events }).events.map(({ t }) => t)).toEqual([0.5, 1]);
});

test('a terminal event is the last state, saved and streamed, and the end of the dense output', () => {
  const options = { dense: true, events: [{ when: (state) => state.integral('u') - 0.5, terminal: true }] };
  const { times, final, at } = solve(models.heat(), options);
  expect(times).toEqual([0, final.t]);
  expect(final.integral('u')).toBeCloseTo(0.5, 12);
  expect([...steps(models.heat(), options)].at(-1).t).toBe(final.t);
  expect(refusal(() => at(1.01 * final.t))).toMatch(/outside the run/);
});

test('a function that returns no number, and a bad spec, are reported', () => {
  expect(failure(() => solve(clock, { events: [{ when: ({ t }) => t > 0.5 }] })).message).toMatch(
    /events\[0\].when returned false/,
  );
  expect(refusal(() => solve(clock, { events: [{ when: height, direction: 2 }] }))).toMatch(
    /direction must be 1 or -1/,
  );
});
