import { type PdeSpec, pde, type State, solve, steadyState } from 'marchline';
import { solve as solveInNode } from 'marchline/node';
import { describe, expect, test } from 'vitest';
import { Problem } from '../src/core/problem.js';
import { Axis } from '../src/grid/axis.js';
import { averageFluxes } from '../src/grid/jumps/fluxes.js';
import { makeScope } from '../src/problem/vocabulary.js';
import { perAxis } from './nodal.js';
import { maxDifference, random, runContext } from './support.js';

/** Each layer of a wall from 0 on: where it ends, and its conductivity. */
type Layers = readonly (readonly [end: number, k: number])[];

/** The integral of 1/k from 0 to x. */
function resistance(layers: Layers, x: number): number {
  return layers.reduce(
    (sum, [end, k], i) => sum + Math.max(0, Math.min(x, end) - (layers[i - 1]?.[0] ?? 0)) / k,
    0,
  );
}

const profileOf = (layers: Layers) => (x: number) => resistance(layers, x) / resistance(layers, 1);

function wall(rhs: string, more: Partial<PdeSpec> = {}, n = 20): Problem {
  return pde({
    equations: `u_t = ${rhs}`,
    domain: { x: [0, 1] },
    boundary: { x: ['u = 0', 'u = 1'] },
    initial: 'x',
    space: { kind: 'grid', n },
    ...more,
  });
}

/** The largest error at the nodes, and at 201 points between them. */
function errorOf(state: State, exact: (x: number) => number): number {
  const points = [...state.axes[0], ...Array.from({ length: 201 }, (_, i) => i / 200)];
  return maxDifference(
    points.map((x) => state.value('u', x)),
    points.map(exact),
  );
}

const TWO: Layers = [
  [0.37, 1],
  [1, 0.01],
];
const FILM: Layers = [
  [0.4 - 1e-6, 1],
  [0.4 + 1e-6, 1e-6],
  [1, 1],
];
const STRIPES: Layers = Array.from({ length: 400 }, (_, i) => [(i + 1) / 400, i % 2 === 0 ? 1 : 0.1]);

describe('the steady profile of a layered wall is exact', () => {
  test.each([2, 20, 99, 256])('for two materials on %i nodes', (n) => {
    const state = steadyState(wall('dx(if(x < 0.37, 1, 0.01)*u_x)', {}, n));
    expect(state.value('u', 0.37)).toBeCloseTo(0.37 / 63.37, 12);
    expect(errorOf(state, profileOf(TWO))).toBeLessThan(1e-11);
  });

  test.each<[string, string, Layers, Partial<PdeSpec>?]>([
    [
      'definitions and parameters',
      '-dx(q)',
      TWO,
      { parameters: { a: 0.37, low: 0.01 }, definitions: { k: 'if(x >= a, low, 1)', q: '-k*u_x' } },
    ],
    ['a resistivity', 'dx(u_x/if(x < 0.37, 1, 100))', TWO],
    ['a choice between fluxes', 'dx(if(x < 0.37, u_x, u_x/100))', TWO],
    ['a sum of two fluxes', 'dx(0.99*(x < 0.37)*u_x + 0.01*u_x)', TWO],
    ['sign', 'dx((0.505 - 0.495*sign(x - 0.37))*u_x)', TWO],
    ['a quotient with abs', 'dx((0.505 - 0.495*abs(x - 0.37)/(x - 0.37))*u_x)', TWO],
    ['a JavaScript function', 'dx(k(x)*u_x)', TWO, { functions: { k: (x) => (x < 0.37 ? 1 : 0.01) } }],
    ['a factor of time', 'dx(if(x < 0.37, 1 + t, 0.01)*u_x)', TWO],
    ['a film between comparisons', 'dx(if(0.4 - 1e-6 < x < 0.4 + 1e-6, 1e-6, 1)*u_x)', FILM],
    ['a film given by abs', 'dx(if(abs(x - 0.4) < 1e-6, 1e-6, 1)*u_x)', FILM],
    ['a film given by a square', 'dx(if((x - 0.4)^2 < 1e-12, 1e-6, 1)*u_x)', FILM],
    ['a film given by a bump', 'dx(if(1/(1 + 1e12*(x - 0.4)^2) > 0.5, 1e-6, 1)*u_x)', FILM],
    ['a film between fluxes', 'dx(if(abs(x - 0.4) < 1e-6, 1e-6*u_x, u_x))', FILM],
    ['twenty layers in each step', 'dx(if(mod(x, 0.005) < 0.0025, 1, 0.1)*u_x)', STRIPES],
    ['twenty layers of fluxes', 'dx(if(mod(x, 0.005) < 0.0025, u_x, 0.1*u_x))', STRIPES],
    [
      'jumps beside both ends',
      'dx(if(x < 0.01, 0.1, if(x < 0.99, 1, 0.02))*u_x)',
      [
        [0.01, 0.1],
        [0.99, 1],
        [1, 0.02],
      ],
    ],
  ])('with %s', (_, rhs, layers, more) => {
    expect(errorOf(steadyState(wall(rhs, more)), profileOf(layers))).toBeLessThan(1e-9);
  });

  test('where one factor depends on the field', () => {
    // (u + 1)²/2 is linear in the resistance, and the mean of the field at a face is exact for it.
    const state = steadyState(wall('dx(if(x < 0.37, 1, 0.01)*(1 + u)*u_x)'));
    const exact = state.axes[0].map((x) => Math.sqrt(1 + 3 * profileOf(TWO)(x)) - 1);
    expect(maxDifference(state.y, exact)).toBeLessThan(1e-11);
  });

  test('under gravity', () => {
    const state = steadyState(wall('dx(if(x < 0.37, 1, 0.01)*(u_x + 3))'));
    const exact = state.axes[0].map((x) => 4 * profileOf(TWO)(x) - 3 * x);
    expect(maxDifference(state.y, exact)).toBeLessThan(1e-11);
  });

  test.each([0.37, 0.01])('with a given flux at an end, and a jump at %f', (a) => {
    const boundary = { x: ['k*u_x = 1', 'u = 0'] };
    const state = steadyState(wall('dx(k*u_x)', { definitions: { k: `if(x < ${a}, 1, 0.01)` }, boundary }));
    const layers: Layers = [
      [a, 1],
      [1, 0.01],
    ];
    const exact = state.axes[0].map((x) => resistance(layers, x) - resistance(layers, 1));
    expect(maxDifference(state.y, exact)).toBeLessThan(1e-9);
  });

  test.each([
    [2, 'x'],
    [2, 'y'],
    [3, 'y'],
    [3, 'z'],
  ])('in %iD along %s', (dimensions, along) => {
    const names = ['x', 'y', 'z'].slice(0, dimensions);
    const state = steadyState(
      wall(
        names.map((a) => `d${a}(k*u_${a})`).join(' + '),
        {
          definitions: { k: `if(${along} < 0.37, 1, 0.01)` },
          domain: perAxis(dimensions, () => [0, 1]),
          boundary: perAxis(dimensions, (a) => (a === along ? ['u = 0', 'u = 1'] : 'periodic')),
        },
        12,
      ),
    );
    for (const x of [0.2, 0.37, 0.38, 0.8])
      expect(state.value('u', ...names.map((a) => (a === along ? x : 0.3)))).toBeCloseTo(
        profileOf(TWO)(x),
        9,
      );
  });

  test('on each line, where the jump slants', () => {
    const state = steadyState(
      wall('dx(if(x < 0.2 + y/2, 1, 0.01)*u_x)', {
        domain: { x: [0, 1], y: [0, 1] },
        boundary: { x: ['u = 0', 'u = 1'], y: 'periodic' },
      }),
    );
    const [xs, ys] = state.axes;
    const exact = [...xs].flatMap((x) =>
      [...ys].map((y) =>
        profileOf([
          [0.2 + y / 2, 1],
          [1, 0.01],
        ])(x),
      ),
    );
    expect(maxDifference(state.y, exact)).toBeLessThan(1e-9);
  });
});

test('materials with laws of their own converge at second order', () => {
  // The flux q is the slope of u + u²/2 on the left, and of (u + u³/3)/10 on the right. They meet where u = 1/2.
  const [left, right] = [0.625, (4 / 3 - 0.5 - 0.125 / 3) / 10];
  const q = left + right;
  for (const n of [20, 40, 80, 160]) {
    const state = steadyState(
      wall('dx(if(x < a, 1 + u, (1 + u^2)/10)*u_x)', { parameters: { a: left / q } }, n),
    );
    const misses = [...state.axes[0]].map((x, i) => {
      const u = state.y[i];
      return Math.abs(x < left / q ? u + u ** 2 / 2 - q * x : (4 / 3 - u - u ** 3 / 3) / 10 - q * (1 - x));
    });
    expect(Math.max(...misses) * n ** 2).toBeLessThan(1);
  }
});

test.each(['if(x < 0.37, 1, 0.5)*u^2', 'if(x < 0.37, u^2, u^3)'])(
  'a front enters dry ground across the jump of %s',
  (k) => {
    const problem = wall(`dx(${k}*u_x)`, { boundary: { x: ['u = 1', 'u_x = 0'] }, initial: 0 });
    expect(solve(problem, { tspan: [0, 40] }).final.value('u', 0.9)).toBeCloseTo(1, 5);
  },
);

test.each([
  ['if(x < 0.37, 1, 0)', 7],
  ['if(x < 0.37, 1 + u, 0)', 7],
  ['if(x < 8/21, 1, 0)', 8],
])('nothing crosses into the insulator of %s', (k, reached) => {
  const problem = wall(`dx(${k}*u_x)`, { boundary: { x: ['u = 1', 'u = 0'] }, initial: 0 });
  const { y } = solve(problem, { tspan: [0, 5] }).final;
  expect(
    maxDifference(
      y,
      y.map((_, i) => (i < reached ? 1 : 0)),
    ),
  ).toBeLessThan(1e-6);
});

test('a jump that moves is followed', () => {
  const problem = wall('1e9*dx(if(x < 0.2 + t, 1, 0.01)*u_x)');
  expect(errorOf(solve(problem, { tspan: [0, 0.17] }).final, profileOf(TWO))).toBeLessThan(1e-5);
});

test('a periodic axis conserves the integral', () => {
  const problem = wall('dx(if(x < 0.97, 1 + u, 0.01)*u_x)', {
    boundary: { x: 'periodic' },
    initial: '1 + sin(2*pi*x)',
  });
  expect(solve(problem, { tspan: [0, 0.1] }).final.integral('u')).toBeCloseTo(1, 12);
});

test.each([
  '1 + x^2*u',
  'sech(x - 0.4)',
  'sech(3*(x - t))',
  '1 + abs(x - 0.4)',
  'if(x < 0.4, 0, x - 0.4)',
  'sqrt(max(0, x - 0.4))',
  'max(1, x + t)',
  'steep(x)',
  'if(u < 0.5, 1, 2)',
  'if(t < 0.5, 1, 2)',
])('a flux with the coefficient %s is left as it is', (k) => {
  const scope = makeScope(
    { equations: [], functions: { steep: (x) => 2 + Math.tanh(1e4 * (x - 0.4)) } },
    ['u'],
    [[0, 1]],
  );
  const rhs = scope.expression({ text: `dx((${k})*u_x)`, label: 'text' });
  expect(averageFluxes(rhs, 0, [new Axis([0, 1], 20, false, [1, 1])]).rhs).toBe(rhs);
});

const inclusion = (k: string, n: number): Problem =>
  wall(
    'dx(k*u_x) + dy(k*u_y)',
    {
      definitions: { inside: '(x - 0.45)^2 + (y - 0.5)^2 < 0.08', k },
      domain: { x: [0, 1], y: [0, 1] },
      boundary: { x: ['u = 0', 'u = 1'], y: ['u_y = 0', 'u_y = 0'] },
    },
    n,
  );

describe.each(['if(inside, 0.01, 1)*(1 + u^2)', 'if(inside, 0.01*exp(u), 1 + u^2)'])(
  'around a disc of %s',
  (k) => {
    test('the Jacobian is the derivative of the right-hand side', () => {
      const { system, y } = Problem.modelOf(inclusion(k, 11)).discretize(runContext());
      const v = y.map(random(1));
      const [ahead, behind, product] = [y.slice(), y.slice(), y.slice()];
      system.rhs(
        0,
        y.map((value, i) => value + 1e-6 * v[i]),
        ahead,
      );
      system.rhs(
        0,
        y.map((value, i) => value - 1e-6 * v[i]),
        behind,
      );
      const jacobian = system.jacobian();
      jacobian.update(0, y);
      jacobian.apply(0, v, product);
      expect(
        maxDifference(
          product,
          behind.map((value, i) => (value - ahead[i]) / 2e-6),
        ),
      ).toBeLessThan(1e-5);
    });

    test('frozen coefficients lead to the same state', () => {
      const [first, second] = (['radau', 'waveform'] as const).map(
        (method) => solve(inclusion(k, 16), { tspan: [0, 0.01], method }).final.y,
      );
      expect(maxDifference(first, second)).toBeLessThan(1e-4);
    });

    test('solves take few iterations, and threads change no bit', () => {
      const [one, two] = [1, 2].map((threads) =>
        solveInNode(inclusion(k, 130), { tspan: [0, 0.01], rtol: 1e-3, threads }),
      );
      expect(one.stats.krylovIterations / one.stats.linearSolves).toBeLessThan(6);
      expect(maxDifference(one.final.y, two.final.y)).toBe(0);
    });
  },
);

test('random walls of any size are exact', () => {
  const next = random(7);
  for (let trial = 0; trial < 40; trial++) {
    const length = 10 ** (7 * next() - 1);
    const low = 3 * length * next();
    const ends = [0, 1, 2].map(() => (1 + next()) / 2).sort((a, b) => a - b);
    const layers: Layers = [...ends, 1].map((end) => [end, 10 ** (2 * next())]);
    // Every other wall chooses between whole fluxes.
    const [inside, outside] = trial % 2 === 0 ? ['', '*u_x'] : ['*u_x', ''];
    const choice = layers
      .slice(0, -1)
      .reduceRight(
        (rest, [end, k]) => `if(x < ${low + end * length}, ${k}${inside}, ${rest})`,
        `${layers[3][1]}${inside}`,
      );
    const domain = { x: [low, low + length] };
    const state = steadyState(wall(`dx(${choice}${outside})`, { domain, initial: 0 }, 2 + (trial % 9)));
    const exact = state.axes[0].map((x) => profileOf(layers)((x - low) / length));
    expect(maxDifference(state.y, exact)).toBeLessThan(1e-9);
  }
});

test('each field of a system has its own mean, also of an inner dx', () => {
  const ends = [
    ['u = 0', 'v = 1'],
    ['u = 1', 'v = 2'],
  ];
  const state = steadyState(
    wall('', {
      equations: ['u_t = dx(if(x < 0.37, 1, 0.01)*u_x)', 'v_t = dx(if(x < 0.6, 1, 5)*dx(v^2))'],
      boundary: { x: ends },
      initial: { u: 0, v: 1 },
    }),
  );
  const squares = state.axes[0].map(
    (x) =>
      1 +
      3 *
        profileOf([
          [0.6, 1],
          [1, 5],
        ])(x),
  );
  expect(errorOf(state, profileOf(TWO))).toBeLessThan(1e-10);
  expect(maxDifference(state.field('v').data, squares.map(Math.sqrt))).toBeLessThan(1e-10);
});

test('the flux through a wall is read as the same on both sides of its joint', () => {
  const state = steadyState(wall('dx(if(x < 0.37, 1, 0.01)*u_x)'));
  for (const x of [0.1, 0.36, 0.38, 0.9])
    expect(state.value('if(x < 0.37, 1, 0.01)*u_x', x) * resistance(TWO, 1)).toBeCloseTo(1, 8);
});
