import { solve, steps } from 'marchline';
import { describe, expect, test } from 'vitest';
import { erfc } from '../src/equation/special.js';
import {
  doubts,
  FRONT,
  front,
  frontError,
  LATE_LAYER,
  onInterval,
  SHOCK,
  SHOCK_VALUES,
  settledWall,
  solved,
  WALL,
  worstError,
  ZERO_ENDS,
} from './interval-support.js';
import { failure, maxDifference, refusal } from './support.js';

const { abs, acos, cos, exp, sin, sqrt, tanh, PI } = Math;
const HOT_AND_COLD = { x: ['u = 1', 'u = 0'] };
const THIN_LAYER = { equations: 'u_t = 1e-12*u_xx', boundary: { x: ['u = 1', 'u_x = 0'] }, initial: 0 };
const ROD = { equations: 'u_t = u_xx', boundary: ZERO_ENDS, initial: 'sin(pi*x)' };
const rod = (x, t) => exp(-PI * PI * t) * sin(PI * x);
const fisher = (x, t) => (1 + exp(x / sqrt(6) - (5 * t) / 6)) ** -2;

/** The kinds of space that a run goes through, in order. */
function kindsOf(spec, end, options = {}) {
  const kinds = [];
  const onStep = ({ space }) => {
    if (space.kind !== kinds.at(-1)) kinds.push(space.kind);
  };
  return { solution: solved(spec, end, { ...options, onStep }), kinds };
}

describe('with no space and no method', () => {
  test.each([
    ['a wall of two materials', WALL, 2000, [[0.37, 0.37 / 63.37]], 200],
    ['a thin shock', SHOCK, 1, SHOCK_VALUES, 600],
    ['a thin layer', THIN_LAYER, 1, [[1e-6, erfc(0.5)]], 200],
    [
      'a narrow source with edges',
      {
        equations: 'u_t = 1e-5*u_xx + if(0.37 < x < 0.371, 10, 0)',
        boundary: { x: ['u = 300', 'u = 300'] },
        initial: 300,
      },
      1e6,
      [[0.2, 425.9]],
      200,
    ],
    [
      'a narrow smooth source',
      {
        equations: 'u_t = u_xx + exp(-((x - 0.2718)/1e-6)^2)/(1e-6*sqrt(pi))',
        boundary: ZERO_ENDS,
        initial: 0,
      },
      5,
      [[0.5, 0.1359]],
      300,
    ],
    [
      'a step at the boundary into nonlinear diffusion',
      {
        equations: 'u_t = dx(sqrt(u)*u_x)',
        domain: { x: [-0.5, 0.5] },
        boundary: { x: ['u = 1', 'u = 1'] },
        initial: 0.001,
      },
      0.01,
      [[-0.45, 0.7411364844]],
      800,
    ],
    [
      'a step into a peaked heat capacity',
      { equations: '(1 + 20*exp(-((u - 0.5)/0.03)^2))*u_t = u_xx', boundary: HOT_AND_COLD, initial: 0 },
      0.01,
      [[0.05, 0.60264747]],
      800,
    ],
    [
      'a rough start that hardly decays',
      {
        equations: ['u_t = 0.02*u_xx - v_xx', 'v_t = u_xx + 0.02*v_xx'],
        boundary: {
          x: [
            ['u = 0', 'v = 0'],
            ['u = 0', 'v = 0'],
          ],
        },
        initial: { u: 1, v: 0 },
      },
      1e-3,
      [[0.05, 0.7353870527]],
      1500,
    ],
  ])('%s is right to ten times the tolerance', (_, spec, end, values, mostSteps) => {
    const solution = solved(spec, end);
    for (const [x, value] of values)
      expect(abs(solution.final.value('u', x) - value)).toBeLessThan(1e-5 * Math.max(0.1, abs(value)));
    expect(doubts(solution)).toEqual([]);
    expect(solution.stats.steps).toBeLessThan(mostSteps);
  });

  test('a front that invades an unstable state stays in its place', () => {
    const spec = {
      equations: 'u_t = u_xx + u*(1 - u)',
      definitions: { wave: '(1 + exp(x/sqrt(6) - 5*t/6))^-2' },
      domain: { x: [-20, 100] },
      boundary: { x: ['u = wave', 'u = wave'] },
      initial: 'wave',
    };
    const { states, warnings, stats } = solved(spec, 30, { atol: 1e-30, saveAt: [10, 20, 30] });
    for (const state of states) expect(worstError(state, fisher)).toBeLessThan(1e-5);
    expect(warnings).toEqual([]);
    expect(stats.steps).toBeLessThan(400);
  });

  test('a step into a heat capacity that jumps is right to 1e-4, with a warning', () => {
    const spec = { equations: 'if(0.4 < u < 0.6, 5, 1)*u_t = u_xx', boundary: HOT_AND_COLD, initial: 0 };
    const solution = solved(spec, 0.01);
    expect(abs(solution.final.value('u', 0.05) - 0.6273461458)).toBeLessThan(1e-4);
    expect(doubts(solution).join()).toMatch(/jump/);
  });
});

describe('the choice of space', () => {
  test.each([
    ['a sine mode', ROD, rod],
    [
      'a source written with sech',
      {
        equations: 'u_t = u_xx + 2*tanh(x)*sech(x)^2',
        domain: { x: [-3, 3] },
        boundary: { x: ['u = tanh(x)', 'u = tanh(x)'] },
        initial: 'tanh(x)',
      },
      tanh,
    ],
    [
      'a sphere, with 2*u_x/x',
      { equations: 'u_t = u_xx + 2*u_x/x', boundary: { x: ['u_x = 0', 'u = 1 + 6*t'] }, initial: 'x^2' },
      (x, t) => x * x + 6 * t,
    ],
    ['a max of the field that never switches', { ...ROD, equations: 'u_t = u_xx + max(u - 2, 0)' }, rod],
    ['a max of x that never switches', { ...ROD, equations: 'u_t = max(1, x - 3)*u_xx' }, rod],
  ])('%s stays on a short Chebyshev series', (_, spec, exact) => {
    const { solution, kinds } = kindsOf(spec, 0.1);
    expect([kinds, solution.warnings]).toEqual([['chebyshev'], []]);
    expect(solution.final.space.unknowns).toBeLessThan(100);
    expect(worstError(solution.final, (x, t) => exact(x, t))).toBeLessThan(1e-5);
  });

  test.each([['auto'], [{ kind: 'auto' }], [{ maxUnknowns: 2 ** 16 }]])(
    'space %j is the default',
    (space) => {
      const { final } = solved({ ...WALL, space }, 2000);
      expect(final.space.kind).toBe('elements');
      expect(worstError(final, settledWall)).toBeLessThan(1e-6);
    },
  );

  test('a smooth problem gets the very numbers of the Chebyshev space', () => {
    expect(solved(ROD, 0.1).final.y).toEqual(solved({ ...ROD, space: { kind: 'chebyshev' } }, 0.1).final.y);
  });

  test('the Chebyshev space, asked for by its kind, refuses a wall and ends at its longest series', () => {
    expect(refusal(() => solved({ ...WALL, space: { kind: 'chebyshev' } }, 1))).toMatch(/jump/);
    const { code, partial } = failure(() =>
      solved({ ...SHOCK, space: { kind: 'chebyshev', maxLength: 128 } }, 1),
    );
    expect([code, partial.final.space.kind]).toEqual(['unresolved', 'chebyshev']);
  });

  test('a fixed step keeps the series, where error control takes elements', () => {
    const spec = { ...ROD, initial: 'min(x, 1 - x)' };
    expect(kindsOf(spec, 0.1).kinds).toEqual(['elements']);
    const { solution, kinds } = kindsOf(spec, 0.1, { step: 0.005, rtol: 1e-3 });
    expect(kinds).toEqual(['chebyshev']);
    expect(worstError(solution.final, (x, t) => (4 / PI ** 2) * rod(x, t))).toBeLessThan(1e-3);
  });

  test('initial data at nodes keep the series, although a layer forms', () => {
    const spec = { ...LATE_LAYER, equations: 'u_t = 1e-2*u_xx' };
    const nodal = solved(spec, 0).final.field('u');
    expect(kindsOf(spec, 2).kinds.at(-1)).toBe('elements');
    const { solution, kinds } = kindsOf({ ...spec, initial: nodal }, 2, { rtol: 1e-4 });
    expect(kinds).toEqual(['chebyshev']);
    expect(solution.final.value('u', 0.1)).toBeCloseTo(erfc(0.5), 3);
  });
});

describe('the view of a state on elements', () => {
  test('y is a Chebyshev series of the solution', () => {
    const { final } = solved({ ...THIN_LAYER, equations: 'u_t = 1e-4*u_xx' }, 1);
    const series = (x) => final.y.reduce((sum, c, k) => sum + c * cos(k * acos(2 * x - 1)), 0);
    expect(final.space.kind).toBe('elements');
    for (const x of [0, 0.003, 0.01, 0.04, 0.5, 1])
      expect(abs(series(x) - erfc(x / 0.02))).toBeLessThan(1e-5);
  });

  test('field holds the solution at the axes, and does not ring at a kink', () => {
    const { final } = solved(WALL, 2000);
    const [[nodes], field] = [final.axes, final.field('u')];
    expect([field.shape, final.y.length]).toEqual([[nodes.length], nodes.length]);
    expect(nodes.every((x, i) => i === 0 || x > nodes[i - 1])).toBe(true);
    expect(maxDifference(field.data, nodes.map(settledWall))).toBeLessThan(1e-6);
  });

  test('value, sample and integral read a layer that the view is too short for', () => {
    const { final } = solved({ ...THIN_LAYER, equations: 'u_t = 1e-18*u_xx' }, 1);
    expect(final.y.length).toBeLessThanOrEqual(16384);
    expect(final.sample('u', { x: [1e-9, 2e-9] }).get(1)).toBeCloseTo(erfc(1), 5);
    expect(1e-9 * final.value('u_x', 0)).toBeCloseTo(-1 / sqrt(PI), 4);
    expect(1e9 * final.integral('u')).toBeCloseTo(2 / sqrt(PI), 5);
  });

  test('the fields of a system follow each other in y', () => {
    const { final } = solved(
      { ...WALL, equations: [WALL.equations, 'v_t = 1'], initial: { u: 'x', v: 'x' } },
      2,
    );
    const [mean, slope, ...rest] = final.y.subarray(final.y.length / 2);
    expect(maxDifference([mean, slope], [2.5, 0.5])).toBeLessThan(1e-9);
    expect(Math.max(...rest.map(abs))).toBeLessThan(1e-9);
  });
});

describe('a run that changes its space or moves its mesh is one solution', () => {
  const lateLayer = (x, t) => (t > 1 ? erfc(x / (2e-5 * sqrt(t - 1))) : 0);
  /** Smooth at first, and ever steeper at x = 0.4. */
  const STEEPENING = {
    equations: 'u_t = 1e-3*(u_xx - dx(dx(ramp))) + 8*z*sech(z)^2',
    definitions: { z: '(x - 0.4)*exp(8*t)', ramp: 'tanh(z)' },
    boundary: { x: ['u = ramp', 'u = ramp'] },
    initial: 'ramp',
  };

  test('saved states and the dense output are right on both sides of a switch at a stop', () => {
    const saveAt = [0, 0.5, 1.25, 2];
    const { solution, kinds } = kindsOf(LATE_LAYER, 2, { saveAt, dense: true });
    expect([kinds, solution.times]).toEqual([['chebyshev', 'elements'], saveAt]);
    for (const state of [...solution.states, ...[0.99, 1.1, 1.7].map((t) => solution.at(t))])
      expect(worstError(state, lateLayer, [0, 1e-4])).toBeLessThan(1e-5);
  });

  test('the dense output of a steepening shock has no seam where the space changes', () => {
    const { solution, kinds } = kindsOf(SHOCK, 0.3, { dense: true });
    expect(kinds).toEqual(['chebyshev', 'elements']);
    // Away from the shock, u keeps its initial value along a characteristic, but for a diffusion of 1e-4.
    const carried = sin(0.2 * PI) + sin(0.1 * PI) / 2;
    for (let t = 0; t < 0.3; t += 0.003)
      expect(abs(solution.at(t).value('u', 0.1 + carried * t) - carried)).toBeLessThan(4e-3 * t + 1e-6);
  });

  test('a profile that sharpens a thousandfold is right at every saved time', () => {
    const { states, warnings } = solved(STEEPENING, 0.9, { saveAt: [0.1, 0.3, 0.5, 0.7, 0.9] });
    const exact = (x, t) => tanh((x - 0.4) * exp(8 * t));
    for (const state of states) expect(worstError(state, exact, [0.39, 0.41])).toBeLessThan(1e-5);
    expect(warnings).toEqual([]);
  });

  test('events are found before and after a switch, and a terminal one ends the run', () => {
    const events = [
      { when: (state) => state.t - 0.5 },
      { when: (state) => state.value('u', 1e-5) - erfc(1) },
      { when: (state) => state.integral('u') - 1.6e-5 / sqrt(PI), terminal: true },
    ];
    const solution = solved(LATE_LAYER, 2, { events });
    expect(solution.events.map(({ index, state }) => [index, state.space.kind])).toEqual([
      [0, 'chebyshev'],
      [1, 'elements'],
      [2, 'elements'],
    ]);
    expect(
      maxDifference(
        solution.events.map(({ t }) => t),
        [0.5, 1.25, 1.64],
      ),
    ).toBeLessThan(1e-5);
    expect(solution.final.t).toBe(solution.events[2].t);
  });

  test('a travelling front is right between the long steps of a moving mesh', () => {
    const solution = solved(FRONT, 1, { saveAt: [0.123, 0.5, 0.987], dense: true });
    // The front crosses 250 of its widths, and a mesh at rest needs a step or more for each.
    expect(solution.stats.steps).toBeLessThan(100);
    for (const state of [...solution.states, ...[0.01, 0.3333, 0.75].map((t) => solution.at(t))])
      expect(frontError(state)).toBeLessThan(1e-5);
    const [[nodes], { data }] = [solution.states[1].axes, solution.states[1].field('u')];
    expect(
      maxDifference(
        data,
        nodes.map((x) => front(x, 0.5)),
      ),
    ).toBeLessThan(1e-5);
  });

  test('events see a front pass within one step of a moving mesh', () => {
    const passing = (x, terminal) => ({ when: (state) => state.value('u', x) - 0.5, terminal });
    const { events, final } = solved(FRONT, 1, { events: [passing(0.35, false), passing(0.6, true)] });
    expect(
      maxDifference(
        events.map(({ t }) => t),
        [0.3, 0.8],
      ),
    ).toBeLessThan(1e-6);
    expect(final.t).toBe(events[1].t);
    expect(frontError(final)).toBeLessThan(1e-5);
  });

  test('the states that steps yields stay valid after the mesh has moved on', () => {
    const states = [...steps(onInterval(FRONT), { tspan: [0, 1], maxSteps: 1000 })];
    expect(states.at(-1).t).toBe(1);
    expect(Math.max(...states.map(frontError))).toBeLessThan(1e-5);
  });
});

describe('the bad cases', () => {
  test('a blow-up at a point ends at its time, with the peak in the partial solution', () => {
    // Without diffusion the peak is 1/(1 − t), and so little of it delays the end only slightly.
    const spec = { equations: 'u_t = 1e-4*u_xx + u^2', boundary: ZERO_ENDS, initial: 'sin(pi*x)' };
    const { message, t, partial } = failure(() => solved(spec, 2));
    expect(message).toMatch(/blows? up/);
    expect(t).toBeGreaterThan(1);
    expect(t).toBeLessThan(1.05);
    expect(partial.final.value('u', 0.5)).toBeGreaterThan(1e6);
    expect(partial.final.value('u', 0.25)).toBeCloseTo(1 / (Math.SQRT2 - t), 1);
    expect(partial.stats.steps).toBeLessThan(1000);
  });

  test('on elements, a shock without diffusion ends when it forms, and the remedy is named', () => {
    const spec = { equations: 'u_t = -u*u_x', boundary: { x: [[], []] }, initial: 'sin(2*pi*x)' };
    const { code, message, t, partial } = failure(() =>
      solved({ ...spec, space: { kind: 'elements' } }, 0.5),
    );
    expect([code, message]).toEqual([
      'unresolved',
      expect.stringMatching(/too steep.*x = 0\.(5|49).*diffusion/),
    ]);
    expect(t).toBeCloseTo(1 / (2 * PI), 3);
    expect(partial.final.value('u', 0.25 + t)).toBeCloseTo(1, 3);
  });

  test.each([
    ['a negative diffusivity', { ...ROD, equations: 'u_t = -u_xx', initial: 'x*(1 - x)' }, 1, [0, 0.01]],
    ['a wall run backward', WALL, -1, [-0.01, 0]],
    [
      'a diffusivity that turns negative',
      { ...ROD, equations: 'u_t = (0.1 - t)*u_xx', initial: 1 },
      1,
      [0.1, 0.2],
    ],
  ])('%s is called ill-posed at once', (_, spec, end, [earliest, latest]) => {
    const { code, message, t, partial } = failure(() => solved(spec, end));
    expect([code, message]).toEqual(['unresolved', expect.stringMatching(/ill-posed.*Check the sign/)]);
    expect(earliest <= t && t <= latest).toBe(true);
    expect(partial.final.t).toBe(t);
    expect(abs(partial.final.value('u', 0.5))).toBeLessThan(1.01);
    expect(partial.stats.steps).toBeLessThan(300);
  });

  test.each([
    ['a shock', SHOCK, SHOCK_VALUES[0]],
    ['a layer', THIN_LAYER, [0.9, 0]],
  ])(
    '%s goes on with 50 unknowns, and one warning has the error, its place and the remedy',
    (_, spec, [x, value]) => {
      let most = 0;
      const onStep = ({ space }) => {
        most = Math.max(most, space.unknowns);
      };
      const solution = solved({ ...spec, space: { kind: 'auto', maxUnknowns: 50 } }, 1, { onStep });
      expect(doubts(solution)).toEqual([
        expect.stringMatching(/maxUnknowns = 50 .*about \d.*near x = .*Raise it/),
      ]);
      expect(solution.final.t).toBe(1);
      expect(most).toBeLessThanOrEqual(50);
      expect(abs(solution.final.value('u', x) - value)).toBeLessThan(0.1);
    },
  );
});

describe('bad options of the space', () => {
  test.each([
    ['automatic', /space/],
    [{ kind: 'element' }, /space\.kind.*elements/s],
    [{ kind: 'auto', maxUnknowns: 3 }, /space\.maxUnknowns.*18/],
    [{ kind: 'auto', maxUnknowns: 100.5 }, /space\.maxUnknowns.*100\.5/],
    [{ kind: 'elements', maxUnknowns: Infinity }, /space\.maxUnknowns/],
    [{ kind: 'auto', breaks: { x: [0.5] } }, /unknown key "breaks"/],
    [{ kind: 'elements', n: 64 }, /unknown key "n"/],
    [{ kind: 'chebyshev', maxUnknowns: 100 }, /unknown key "maxUnknowns"/],
    [{ kind: 'elements', breaks: [0.5] }, /space\.breaks/],
    [{ kind: 'elements', breaks: { y: [0.5] } }, /unknown key "y"/],
    [{ kind: 'elements', breaks: { x: [Number.NaN] } }, /space\.breaks\.x/],
    [{ kind: 'elements', breaks: { x: [1.5] } }, /1\.5, outside the domain \[0, 1\]/],
  ])('%j is refused', (space, message) => {
    expect(refusal(() => onInterval({ ...ROD, space }))).toMatch(message);
  });

  test('elements refuse data at nodes', () => {
    const refused = (spec) => refusal(() => onInterval({ ...ROD, ...spec, space: { kind: 'elements' } }));
    expect(refused({ initial: solve(onInterval(ROD), { tspan: [0, 0] }).final.field('u') })).toMatch(
      /no fixed nodes/,
    );
  });
});
