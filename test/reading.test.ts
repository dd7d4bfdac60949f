import { continueBvp, models, ode, pde, solve, solveBvp, steadyState, steps } from 'marchline';
import { describe, expect, test } from 'vitest';
import { Problem } from '../src/core/problem.js';
import { State } from '../src/core/state.js';
import { piecewiseLayout } from './piecewise.js';
import { failure, refusal } from './support.js';

const { PI, sin, cos, exp, sqrt } = Math;
const ROD = {
  equations: 'u_t = k*u_xx',
  parameters: { k: 0.5 },
  definitions: { flux: '-k*u_x' },
  functions: { twice: (a) => 2 * a },
  domain: { x: [0, 1] },
  boundary: { x: ['u = 0', 'u = 0'] },
  initial: 'sin(pi*x)',
  tspan: [0, 0.2],
};
const TIGHT = { rtol: 1e-10, atol: 1e-13 };
const amplitude = (t) => exp(-0.5 * PI ** 2 * t);
const start = (spec) => solve(pde({ ...ROD, ...spec }), { tspan: [0, 0], rtol: 1e-14, atol: 1e-16 }).final;

function torus(initial, axes, n) {
  const each = (value) => Object.fromEntries([...axes].map((axis) => [axis, value]));
  return start({
    equations: 'u_t = lap(u)',
    initial,
    domain: each([0, 2 * PI]),
    boundary: each('periodic'),
    space: { n },
  });
}

describe('value', () => {
  const { final } = solve(pde(ROD), TIGHT);
  const a = amplitude(0.2);

  test.each([
    ['-k*u_x', -0.5 * PI * a * cos(0.3 * PI)],
    ['flux', -0.5 * PI * a * cos(0.3 * PI)],
    ['flux_x', 0.5 * PI ** 2 * a * sin(0.3 * PI)],
    ['dx(x*u^2)', a * a * (sin(0.3 * PI) ** 2 + 0.3 * PI * sin(0.6 * PI))],
    ['twice(u) + t*x', 2 * a * sin(0.3 * PI) + 0.06],
    ['k', 0.5],
  ])('reads %s', (text, exact) => expect(final.value(text, 0.3)).toBeCloseTo(exact, 7));

  test('takes terms in x from inside the domain at its ends, where they have a limit', () => {
    expect(final.value('sin(x)/x*u_x', 0)).toBeCloseTo(PI * a, 7);
    expect([0, 1].map((x) => final.value('if(0 < x < 1, 3, 4)', x))).toEqual([3, 3]);
    expect(['x', 'sqrt(x)', '1/x', 'log(x)'].map((text) => final.value(text, 0))).toEqual([
      0,
      0,
      Infinity,
      -Infinity,
    ]);
  });

  test('marks a mistake, however many came before, and still names an unknown field', () => {
    for (let i = 0; i < 2000; i++) refusal(() => final.value('sin(1 + kk*u)', 0));
    expect(refusal(() => final.value('2*kk', 0))).toMatch(
      /unknown name "kk".*\n {2}2\*kk\n {4}\^\^\nDid you mean "k"/,
    );
    expect(refusal(() => final.value('w', 0))).toMatch(/^unknown field "w"/);
    expect(refusal(() => final.value(3, 0))).toMatch(/^unknown field 3/);
    expect(refusal(() => final.value('u_y', 0))).toMatch(/unknown axis "y"/);
    expect(refusal(() => final.value('u_t', 0))).toMatch(/time derivative[\s\S]*right-hand side/);
    expect(refusal(() => final.value('2*u'))).toMatch(/call it as value\("2\*u", x\)/);
    expect(final.value('1 + 1', 0)).toBe(2);
  });

  test('names a function that throws', () => {
    const state = start({ functions: { bad: () => JSON.parse('') } });
    expect(refusal(() => state.value('bad(x)', 0.5))).toMatch(/the function bad\(0.5\) threw/);
  });

  test('parses a text once for each problem', () => {
    const { reader } = Problem.modelOf(pde(ROD));
    expect(reader.quantity('u^2')).toBe(reader.quantity('u^2'));
  });
});

describe('on pieces', () => {
  const stateOf = (k, layout) =>
    new State(
      0,
      new Float64Array(3),
      layout,
      Problem.modelOf(pde({ ...ROD, parameters: {}, definitions: { k } })).reader,
    );
  const wall = (x, order, piece) => (order > 0 ? [1, 100][piece] : piece ? 0.37 + 100 * (x - 0.37) : x);

  test.each(['if(x <= 0.37, 1, 0.01)', 'if(x < 0.37, 1, 0.01)'])('a flux with k = %s has one side', (k) => {
    for (const face of [0.37, 0.37 + 6e-17, 0.37 - 6e-17]) {
      const layout = piecewiseLayout([0, face, 1], wall);
      const state = stateOf(k, layout);
      const x = [0, 0.2, 0.37, face, 1];
      expect(x.map((at) => state.value('-k*u_x', at))).toEqual([-1, -1, -1, -1, -1]);
      expect([...state.sample('-k*u_x', { x }).data]).toEqual([-1, -1, -1, -1, -1]);
      expect(state.integral('k*u_x^2')).toBeCloseTo(0.37 + 63, 11);
      expect(layout.views).toBe(0);
    }
  });

  test('an integral sees a piece of width 1e-12', () => {
    const faces = [0, 0.5, 0.5 + 2 ** -40, 1];
    const ramp = (x, order, piece) => (piece === 1 ? [x - 0.5, 1][order] * 2 ** 40 : [piece / 2, 0][order]);
    const state = stateOf('1', piecewiseLayout(faces, ramp));
    expect(state.integral('u_x')).toBeCloseTo(1, 13);
    expect(state.integral('3*u^2*u_x')).toBeCloseTo(1, 3);
  });
});

describe('integral', () => {
  const state = start({ functions: { gate: (x) => (x < 0.12501 ? 1 : 0) } });

  test.each([
    ['u^2', 0.5],
    ['u_x^2', PI ** 2 / 2],
    ['1/(2 + u_x/pi)', 1 / sqrt(3)],
    ['if(x < 0.37, u, 0)', (1 - cos(0.37 * PI)) / PI],
    ['if(0.3 < x < 0.300001, 1, 0)', 1e-6],
    ['abs(x - 0.3)', 0.29],
    ['floor(10*x)', 4.5],
    ['abs(u - 0.5)', (2 * sqrt(3) - 2) / PI - 1 / 6],
    ['u > 0.5', 2 / 3],
    ['gate(x)', 0.12501],
    ['log(x)', -1],
    ['1/sqrt(x)', 2],
    ['sin(1000*x)', (1 - cos(1000)) / 1000],
    ['(u - sin(pi*x))^2', 0],
    ['sin(x)^2 + cos(x)^2 - 1', 0],
  ])('of %s is right to about rounding', (text, exact) => {
    expect(Math.abs(state.integral(text) - exact)).toBeLessThan(2e-13);
  });

  test.each(['1/x', '1/(1 - x)', '1/(x - 0.3)^2', '1/cos(pi*x/2)'])('of %s is refused', (text) => {
    expect(refusal(() => state.integral(text))).toMatch(/does not settle/);
  });

  test('on a grid is the rule of a bare field', () => {
    const boundary = { x: ['u = 1', 'u_x = 1'], y: 'periodic' };
    const grid = start({
      domain: { x: [0, 1], y: [0, 2] },
      boundary,
      initial: '1 + x + x*sin(y)',
      space: { n: 9 },
    });
    expect(grid.integral('2*u')).toBeCloseTo(2 * grid.integral('u'), 13);
  });

  test('on a torus is right for products, and across curves', () => {
    const plane = torus('sin(x)*cos(2*y)', 'xy', 16);
    expect(plane.integral('u_x^2 + u_y^2')).toBeCloseTo(5 * PI ** 2, 11);
    expect(plane.integral('if(x < 1, x, 0)')).toBeCloseTo(PI, 12);
    expect(plane.integral('(x - 3)^2 + (y - 3)^2 < 4')).toBeCloseTo(4 * PI, 7);
    expect(torus('sin(x + y)', 'xy', 8).integral('abs(u)') / (8 * PI)).toBeCloseTo(1, 4);
    const box = torus('sin(x + y + z)', 'xyz', 8);
    expect(box.integral('u^2')).toBeCloseTo(4 * PI ** 3, 10);
    expect(refusal(() => box.integral('1/(x^2 + y^2 + z^2)^2'))).toMatch(/does not settle[\s\S]*sample/);
  });
});

describe('sample', () => {
  const lattice = { x: [0, 1.1, 2 * PI], y: Float64Array.of(5, 0.2) };

  test('gives an ndarray over the lattice', () => {
    const values = torus('sin(x)*cos(2*y)', 'xy', [8, 9]).sample('u_xy + x', lattice);
    expect(values.shape).toEqual([3, 2]);
    for (const [i, x] of lattice.x.entries())
      for (const [j, y] of lattice.y.entries())
        expect(values.get(i, j)).toBeCloseTo(x - 2 * cos(x) * sin(2 * y), 12);
  });

  test.each(['u', 'u_x*y', 'u_xyy'])('of %s agrees with value on a grid', (text) => {
    const state = start({
      domain: { x: [0, 2 * PI], y: [0, 5] },
      boundary: { x: ['u = 0', 'u_x = y'], y: 'periodic' },
      initial: 'sin(x*y)',
      space: { n: [7, 6] },
    });
    const values = lattice.x.flatMap((x) =>
      [...lattice.y].map((y) => expect.closeTo(state.value(text, x, y), 12)),
    );
    expect([...state.sample(text, lattice).data]).toEqual(values);
  });

  test.each([
    [{}, /x is missing/],
    [{ x: [] }, /at least one number/],
    [{ x: [2] }, /x = 2 is outside the domain/],
    [{ x: [0], y: [0] }, /unknown key "y"/],
    [[0, 1], /must be an object/],
  ])('refuses the lattice %j', (given, message) => {
    expect(refusal(() => start({}).sample('u', given))).toMatch(message);
  });
});

describe('text is read on', () => {
  test('every state of a run', () => {
    const events = [{ when: (state) => state.integral('u^2') - 0.25, terminal: true }];
    const seen = [];
    const solution = solve(pde(ROD), {
      ...TIGHT,
      events,
      dense: true,
      saveAt: [0, 0.01],
      onStep: (state) => seen.push(state),
    });
    expect(solution.final.t).toBeCloseTo(Math.LN2 / PI ** 2, 8);
    const { partial } = failure(() => solve(pde(ROD), { ...TIGHT, maxSteps: 2 }));
    const states = [
      ...solution.states,
      solution.final,
      solution.at(0.02),
      ...seen,
      partial.final,
      ...steps(pde(ROD), TIGHT),
    ];
    for (const state of states) expect(state.value('flux', 0)).toBeCloseTo(-0.5 * PI * amplitude(state.t), 6);
  });

  test('steady states and the points of a path', () => {
    const heated = pde({ ...ROD, equations: 'u_t = k*u_xx + 1' });
    expect(steadyState(heated).value('flux', 1)).toBeCloseTo(0.5, 10);
    const spec = {
      equations: "u'' = c",
      parameters: { c: 2 },
      domain: { x: [0, 1] },
      conditions: ['u(0) = 0', 'integral(u) = 0'],
    };
    expect(solveBvp(spec).value("u'/c", 1)).toBeCloseTo(2 / 3, 10);
    for (const point of continueBvp(spec, { parameter: 'c', to: 5 }).path)
      expect([point.value('c', 0), point.integral("u''")]).toEqual([
        point.parameter,
        expect.closeTo(point.parameter, 8),
      ]);
  });

  test('an ODE as text, but not on one as a function', () => {
    const spring = ode({
      equations: ["y' = v", "v' = -w^2*y"],
      parameters: { w: 2 },
      initial: { y: 1, v: 0 },
    });
    const { final } = solve(spring, { tspan: [0, 1], ...TIGHT });
    expect(final.value('v^2 + w^2*y^2 + t')).toBeCloseTo(5, 7);
    expect(refusal(() => final.integral('y^2'))).toMatch(/no domain/);
    expect(refusal(() => final.value("y'"))).toMatch(/time derivative/);
    const bare = solve(ode({ rhs: () => [0, 0], initial: [3, 4] }), { tspan: [0, 1] }).final;
    expect([...bare.sample('y', { x: [1, 0] }).data]).toEqual([4, 3]);
    expect(refusal(() => bare.value('2*y', 0))).toMatch(/unknown field/);
  });
});

test('space names the kind in use and its unknowns', () => {
  const spaceOf = (problem) => solve(problem, { tspan: [0, 0] }).final.space;
  expect(spaceOf(models.heat3d({ space: { n: 4 } }))).toEqual({ kind: 'grid', unknowns: 64 });
  expect(spaceOf(models.hires())).toEqual({ kind: 'ode', unknowns: 8 });
  expect(torus('1', 'xy', 4).space).toEqual({ kind: 'fourier', unknowns: 16 });
  expect(start({}).space).toEqual({ kind: 'chebyshev', unknowns: start({}).y.length });
});
