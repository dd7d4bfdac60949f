import { describe, expect, onTestFinished, test } from 'vitest';
import { erfc } from '../src/equation/special.js';
import {
  doubts,
  FRONT,
  INSULATED,
  SHOCK,
  settledWall,
  solved,
  WALL,
  worstError,
  ZERO_ENDS,
} from './interval-support.js';
import { maxDifference } from './support.js';

const { abs, cos, cosh, exp, max, min, sin, sinh, sqrt, PI } = Math;
const onElements = (spec, end, options = {}) =>
  solved({ space: { kind: 'elements' }, ...spec }, end, options);
const sum = (count, term) => Array.from({ length: count }, (_, k) => term(k)).reduce((a, b) => a + b);
const bell = (z) => exp(-z * z);

/** The run has no doubts, and is within ten times the default tolerance for a field of this size. */
function expectExact(spec, end, exact, { size = 1, text = 'u', mostSteps = 400 } = {}) {
  const solution = onElements(spec, end);
  expect([solution.final.space.kind, doubts(solution)]).toEqual(['elements', []]);
  expect(worstError(solution.final, exact, undefined, text)).toBeLessThan(1e-5 * size);
  expect(solution.stats.steps).toBeLessThan(mostSteps);
  return solution.final;
}

/** The first wavenumber of a beam of length 1 whose ends are both clamped or both free: cos β·cosh β = 1. */
const BETA = 4.730040744862704;
const SIGMA = (cosh(BETA) - cos(BETA)) / (sinh(BETA) - sin(BETA));
/** The mode of the clamped beam for a sign of −1, and of the free one for 1. */
const beamMode = (sign) => (x) =>
  cosh(BETA * x) + sign * cos(BETA * x) - SIGMA * (sinh(BETA * x) + sign * sin(BETA * x));
const CLAMPED = ['u = 0', 'u_x = 0'];

describe('orders and conditions', () => {
  test('a field of order 0 keeps a jump, and evolves on each side of it', () => {
    const spec = { equations: 'u_t = -u^2', boundary: { x: [[], []] }, initial: 'if(x < 0.371, 1 + x, 0.5)' };
    expectExact(spec, 2, (x, t) => 1 / (t + 1 / (x < 0.371 ? 1 + x : 0.5)));
  });

  test.each([
    ['rightward', 1, ['u = wave', []], 1],
    ['leftward', -1, [[], 'u = wave'], 1],
    ['leftward in a run backward', -1, ['u = wave', []], -1],
  ])('order 1 carries a wave %s', (_, c, x, end) => {
    const spec = {
      equations: 'u_t = -c*u_x',
      parameters: { c },
      definitions: { wave: 'sin(6*(x - c*t))' },
      boundary: { x },
      initial: 'wave',
    };
    expectExact(spec, end, (x, t) => sin(6 * (x - c * t)));
  });

  test('a flow that leaves at both ends needs no condition', () => {
    const spec = {
      equations: 'u_t = -x*u_x',
      domain: { x: [-1, 1] },
      boundary: { x: [[], []] },
      initial: 'sin(5*x)',
    };
    expectExact(spec, 1, (x, t) => sin(5 * x * exp(-t)));
  });

  test.each([
    ['values', 'u = mode'],
    ['slopes', 'u_x = mode_x'],
    ["Robin's conditions", 'u_x + (2*x - 1)*u = mode_x + (2*x - 1)*mode'],
    ['radiation', '(2*x - 1)*(u_x - mode_x) = mode^4 - u^4'],
  ])('order 2 takes %s that change in time', (_, condition) => {
    const spec = {
      equations: 'u_t = u_xx',
      definitions: { mode: '2 + exp(-9*t)*sin(3*x + 1)' },
      boundary: { x: [condition, condition] },
      initial: 'mode',
    };
    expectExact(spec, 0.2, (x, t) => 2 + exp(-9 * t) * sin(3 * x + 1));
  });

  test('order 3 carries a soliton', () => {
    const spec = {
      equations: 'u_t = -6*u*u_x - u_xxx',
      definitions: { soliton: '2*sech(x - 4*t)^2' },
      domain: { x: [-10, 12] },
      boundary: { x: ['u = soliton', ['u = soliton', 'u_x = soliton_x']] },
      initial: 'soliton',
    };
    expectExact(spec, 1, (x, t) => 2 / cosh(x - 4 * t) ** 2, { size: 2 });
  });

  test('order 3 takes two conditions at the low end, one on the curvature', () => {
    const spec = {
      equations: 'u_t = u_xxx',
      definitions: { wave: 'sin(3*x - 27*t)' },
      boundary: { x: [['u = wave', 'u_xx = -9*wave'], 'u_x = wave_x'] },
      initial: 'wave',
    };
    expectExact(spec, 0.3, (x, t) => sin(3 * x - 27 * t));
  });

  test.each([
    ['clamped', CLAMPED, beamMode(-1), BETA],
    ['free', ['u_xx = 0', 'u_xxx = 0'], beamMode(1), BETA],
    ['hinged', ['u = 0', 'u_xx = 0'], (x) => sin(PI * x), PI],
    ['sliding', ['u_x = 0', 'u_xxx = 0'], (x) => cos(PI * x), PI],
  ])('order 4 with %s ends damps its mode', (_, side, mode, k) => {
    const spec = { equations: 'u_t = -u_xxxx', boundary: { x: [side, side] }, initial: (x) => mode(x) };
    expectExact(spec, k ** -4, (x) => mode(x) / Math.E);
  });
});

describe('systems and constraints', () => {
  const standing = (x, t) => cos(3 * PI * t) * sin(3 * PI * x);

  test.each([
    ['a string', ['u_t = v', 'v_t = u_xx'], 1.9],
    ['a string run backward', ['u_t = v', 'v_t = u_xx'], -1.9],
    ['sound in a pipe', ['u_t = -v_x', 'v_t = -u_x'], 1.9],
  ])('%s keeps its standing wave', (_, equations, end) => {
    expectExact({ equations, boundary: ZERO_ENDS, initial: { u: 'sin(3*pi*x)', v: 0 } }, end, standing);
  });

  test('a clamped beam rings at its frequency', () => {
    const spec = {
      equations: ['u_t = v', 'v_t = -u_xxxx'],
      boundary: { x: [CLAMPED, CLAMPED] },
      initial: { u: beamMode(-1), v: 0 },
    };
    expectExact(spec, 0.5, (x, t) => cos(BETA * BETA * t) * beamMode(-1)(x));
  });

  test('a condition may couple two fields', () => {
    // The two fields are the halves of one rod, folded at x = 0.
    const spec = {
      equations: ['u_t = u_xx', 'v_t = v_xx'],
      boundary: {
        x: [
          ['u = v', 'u_x = -v_x'],
          ['u = 0', 'v = 0'],
        ],
      },
      initial: { u: 'cos(pi*x/2) + sin(pi*x)', v: 'cos(pi*x/2) - sin(pi*x)' },
    };
    expectExact(
      spec,
      0.1,
      (x, t) => exp((-PI * PI * t) / 4) * cos((PI * x) / 2) + exp(-PI * PI * t) * sin(PI * x),
    );
  });

  test('a flux that is a constraint is continuous through a wall', () => {
    const spec = {
      ...WALL,
      equations: ['u_t = -q_x', '0 = q + if(x < 0.37, 1, 0.01)*u_x'],
      initial: { u: 'x', q: 0 },
    };
    const final = expectExact(spec, 2000, settledWall);
    expect(worstError(final, () => -1 / 63.37, undefined, 'q')).toBeLessThan(1e-7);
  });

  test('a constraint of order 1 integrates a field', () => {
    const spec = {
      equations: ['u_t = u_xx', '0 = p_x - u'],
      boundary: { x: ['u = 0', ['u = 0', 'p = 0']] },
      initial: { u: 'sin(pi*x)', p: 0 },
    };
    expectExact(spec, 0.1, (x, t) => (-exp(-PI * PI * t) * (1 + cos(PI * x))) / PI, { text: 'p' });
  });

  test('a constraint of order 2 follows a charged slab that decays', () => {
    const spec = {
      equations: ['q_t = -q', '0 = u_xx + q'],
      boundary: { x: ['u_x = 0', 'u = 0'] },
      initial: { q: 'if(x < 0.3, 1, 0)', u: 0 },
    };
    expectExact(spec, 1, (x, t) => exp(-t) * (0.3 * (1 - max(x, 0.3)) + (0.09 - min(x, 0.3) ** 2) / 2), {
      size: 0.1,
    });
  });
});

describe('layers of materials', () => {
  const PULSE = {
    definitions: { pulse: 'exp(-((x + 0.7)/0.1)^2)' },
    domain: { x: [-2, 3] },
    boundary: ZERO_ENDS,
  };
  /** At t = 1.4, after the pulse has met a medium of twice the speed. */
  const split = (reflected) => (x) =>
    reflected * bell((x + 0.7) / 0.1) + (1 + reflected) * bell((x - 1.4) / 0.2);

  test('a pulse on a string is reflected by a third at a stiffer part', () => {
    const equations = ['u_t = v', 'v_t = dx(if(x < 0, 1, 4)*u_x)'];
    expectExact(
      { ...PULSE, equations, initial: { u: 'pulse', v: '200*(x + 0.7)*pulse' } },
      1.4,
      split(-1 / 3),
    );
  });

  test('a pulse of pressure is reflected by a third at twice the impedance', () => {
    const equations = ['u_t = -if(x < 0, 1, 4)*v_x', 'v_t = -u_x'];
    expectExact({ ...PULSE, equations, initial: { u: 'pulse', v: 'pulse' } }, 1.4, split(1 / 3));
  });

  test('a load doubles in density on a belt of half the speed', () => {
    const spec = {
      equations: 'u_t = -dx(if(x < 0.5, 1, 0.5)*u)',
      boundary: { x: ['u = 0', []] },
      initial: 'exp(-((x - 0.25)/0.05)^2)',
    };
    expectExact(spec, 0.65, (x) => 2 * bell((x - 0.7) / 0.025), { size: 2 });
  });

  test('a solute settles in the ratio of a partition coefficient', () => {
    const spec = {
      equations: 'u_t = dx(if(x < 0.501, 1, 0.3)*dx(u/if(x < 0.501, 1, 3)))',
      boundary: INSULATED,
      initial: 'x < 0.501',
    };
    expectExact(spec, 100, (x) => ((x < 0.501 ? 1 : 3) * 0.501) / (0.501 + 3 * 0.499));
  });

  test('copper and water touch at the mean temperature of their effusivities', () => {
    const spec = {
      equations: 'if(x < 0, 3.4e6, 4.2e6)*u_t = dx(if(x < 0, 400, 0.6)*u_x)',
      domain: { x: [-1, 1] },
      boundary: INSULATED,
      initial: 'if(x < 0, 373, 293)',
    };
    const [copper, water] = [sqrt(3.4e6 * 400), sqrt(4.2e6 * 0.6)];
    expect(onElements(spec, 10).final.value('u', 0)).toBeCloseTo(
      (373 * copper + 293 * water) / (copper + water),
      3,
    );
  });

  test('two hundred plies conduct as their harmonic mean', () => {
    const { final } = onElements(
      { ...WALL, equations: 'u_t = dx(if(mod(x, 0.01) < 0.005, 1, 0.01)*u_x)', initial: 0 },
      2000,
    );
    expect(final.value('u', 0.3)).toBeCloseTo(0.3, 6);
    expect(final.value('u_x', 0.302)).toBeCloseTo(1 / 50.5, 6);
  });

  test('the jump of a JavaScript coefficient is found', () => {
    const spec = { ...WALL, equations: 'u_t = dx(k(x)*u_x)', functions: { k: (x) => (x < 0.37 ? 1 : 0.01) } };
    expectExact(spec, 2000, settledWall);
  });

  test('breaks reveal a film in a JavaScript coefficient that no sampling would find', () => {
    const [from, to] = [0.37, 0.37 + 1e-8];
    const spec = {
      ...WALL,
      equations: 'u_t = dx(k(x)*u_x)',
      functions: { k: (x) => (from < x && x < to ? 1e-8 : 1) },
      space: { kind: 'elements', breaks: { x: [from, to] } },
    };
    expectExact(spec, 50, (x) => (x < from + 1e-15 ? x : x + 1) / 2);
  });

  test('breaks stay among the nodes, in any order, repeated or at an end, and field has the values there', () => {
    const space = { kind: 'elements', breaks: { x: [0.7, 0.123, 1, 0.7, 0] } };
    const final = expectExact({ ...WALL, space }, 2000, settledWall);
    expect([...final.axes[0]]).toEqual(expect.arrayContaining([0, 0.123, 0.37, 0.7, 1]));
    expect(maxDifference(final.field('u').data, final.axes[0].map(settledWall))).toBeLessThan(1e-6);
  });
});

describe('radial problems', () => {
  const CENTRED = { x: ['u_x = 0', 'u = 0'] };

  test('a quenched sphere cools as its series says', () => {
    const mode = (k, x) => (x === 0 ? 1 : sin(k * x) / (k * x));
    const exact = (x, t) =>
      sum(8, (n) => 2 * (-1) ** n * mode((n + 1) * PI, x) * exp(-t * ((n + 1) * PI) ** 2));
    expectExact({ equations: 'u_t = u_xx + 2*u_x/x', boundary: CENTRED, initial: 1 }, 0.1, exact);
  });

  test('a heated core in a shell of another material reaches its steady state', () => {
    const spec = {
      equations: 'u_t = dx(x^2*if(x < 0.5, 1, 4)*u_x)/x^2 + (x < 0.5)',
      boundary: CENTRED,
      initial: 0,
    };
    expectExact(spec, 20, (x) => (0.25 - min(x, 0.5) ** 2) / 6 + (1 / max(x, 0.5) - 1) / 96, { size: 0.05 });
  });

  test('a thin line of heat spreads from the axis of a cylinder', () => {
    const spec = { equations: 'u_t = 1e-4*dx(x*u_x)/x', boundary: CENTRED, initial: '100*exp(-x^2/4e-6)' };
    expectExact(spec, 0.99, (x) => bell(x / 0.02));
  });
});

describe('stops', () => {
  test('each edge of a square wave at an end starts a layer of its own', () => {
    const spec = {
      equations: 'u_t = u_xx',
      domain: { x: [0, 20] },
      boundary: { x: ['u = mod(t, 1) < 0.5', 'u = 0'] },
      initial: 0,
    };
    expectExact(spec, 1.75, (x, t) => sum(4, (k) => (-1) ** k * erfc(x / (2 * sqrt(t - k / 2)))), {
      mostSteps: 600,
    });
  });

  test('stops announce a short pulse in a JavaScript function, and steps end on them', () => {
    const spec = {
      equations: 'u_t = u_xx + on(t)*(x < 0.1)',
      functions: { on: (t) => (t > 0.4 && t < 0.401 ? 1e4 : 0) },
      boundary: INSULATED,
      initial: 0,
    };
    const times = [];
    const { final } = onElements(spec, 3, { stops: [0.4, 0.401], onStep: ({ t }) => void times.push(t) });
    expect(times).toEqual(expect.arrayContaining([0.4, 0.401]));
    expect(worstError(final, () => 1)).toBeLessThan(1e-5);
  });
});

describe('changes of mesh', () => {
  /** The largest change of the integral in a run, and whether the mesh both grew and shrank. */
  function drift(spec, end, total, options = {}) {
    const [sizes, changes] = [[], []];
    const onStep = (state) => {
      sizes.push(state.space.unknowns);
      changes.push(abs(state.integral('u') - total));
    };
    onElements(spec, end, { ...options, onStep });
    const moves = sizes.slice(1).map((size, i) => Math.sign(size - sizes[i]));
    return { change: max(...changes), both: moves.includes(1) && moves.includes(-1) };
  }
  const CLOSED_DRIFT = {
    equations: 'u_t = -dx(flux)',
    definitions: { flux: 'u - 1e-4*u_x' },
    boundary: { x: ['flux = 0', 'flux = 0'] },
    initial: 'exp(-((x - 0.2)/0.01)^2)/(0.01*sqrt(pi))',
  };

  test('a box that spreads through a wall keeps its integral through splits and merges', () => {
    const spec = { ...WALL, boundary: INSULATED, initial: 'if(0.2 < x < 0.3, 10, 0)' };
    const { change, both } = drift(spec, 100, 1, { rtol: 1e-4 });
    expect(both).toBe(true);
    expect(change).toBeLessThan(1e-10);
  });

  test('nonlinear diffusion keeps its integral to a hundredth of the tolerance while the mesh moves', () => {
    const spec = {
      equations: 'u_t = dx((0.05 + u^2)*u_x)',
      boundary: INSULATED,
      initial: 'if(x < 0.5, 2, 0)',
    };
    expect(drift(spec, 5, 1, { rtol: 1e-4 }).change).toBeLessThan(1e-6);
  });

  test('a pulse that drifts against a closed end keeps its integral while the mesh moves', () => {
    expect(drift(CLOSED_DRIFT, 1.5, 1, { rtol: 1e-4 }).change).toBeLessThan(1e-10);
  });

  test('a travelling front gains what flows in to a hundredth of the tolerance', () => {
    const { final } = onElements({ ...FRONT, equations: 'u_t = dx(5e-4*u_x - u^2/2)' }, 1, { rtol: 1e-4 });
    expect(abs(final.integral('u') - 0.7)).toBeLessThan(1e-6);
  });

  test('a change of mesh compiles nothing, and motion compiles its kernels once', () => {
    const { Module } = WebAssembly;
    let compiled = 0;
    WebAssembly.Module = new Proxy(Module, {
      construct(target, args) {
        compiled++;
        return new target(...args);
      },
    });
    onTestFinished(() => {
      WebAssembly.Module = Module;
    });
    const [sizes, counts] = [new Set(), []];
    const onStep = ({ space }) => {
      sizes.add(space.unknowns);
      counts.push(compiled);
    };
    // No other test has this equation, so the run cannot find its kernels compiled already.
    onElements({ ...SHOCK, equations: 'u_t = 1e-4*u_xx - u*u_x - 1e-3*u^3/(2 + u^2)' }, 1, { onStep });
    expect(sizes.size).toBeGreaterThan(10);
    expect(counts[0]).toBeGreaterThan(0);
    expect(new Set(counts).size).toBeLessThanOrEqual(2);
    expect(counts.at(-1)).toBeLessThanOrEqual(counts[0] + 8);
  });
});
