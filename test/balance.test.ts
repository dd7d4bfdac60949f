import { pde, solve, steadyState } from 'marchline';
import { describe, expect, test } from 'vitest';
import { onInterval, solved } from './interval-support.js';

const { exp, PI, sin } = Math;
const SQUARE = { x: [0, 1], y: [0, 1] };
const bothEnds = (conditions) => [conditions, conditions];

const CELL = {
  equations: 'c_t = dx(c_x + w*c)',
  definitions: { w: '60*tanh(t)*exp(-20*x)' },
  boundary: { x: bothEnds('c_x + w*c = 0') },
  initial: 1,
};

describe('a closed cell keeps its mass', () => {
  test.each([1e5, 1e7, 1e12])('until t = %d, in ever longer steps', (end) => {
    const { final, stats } = solved(CELL, end);
    expect(final.integral('c')).toBeCloseTo(1, 7);
    expect(final.value('c', 0)).toBeCloseTo(14.2158211, 4);
    expect(stats.steps).toBeLessThan(100);
  });

  test.each([{ kind: 'chebyshev' }, { kind: 'elements' }, { kind: 'grid', n: 200 }])('on $kind', (space) => {
    expect(solved({ ...CELL, space }, 1e9).final.integral('c')).toBeCloseTo(1, 6);
  });

  test.each([undefined, { kind: 'fourier', n: 64 }])('on a ring, with the space %o', (space) => {
    const spec = {
      equations: 'p_t = p_xx + dx(5*sin(2*pi*x)*p)',
      boundary: { x: 'periodic' },
      initial: 1,
      space,
    };
    expect(solved(spec, 1e15).final.integral('p')).toBeCloseTo(1, 7);
  });

  test('in a box', () => {
    const spec = {
      equations: 'u_t = dx((1 + x)*u_x + u*y) + u_yy',
      domain: SQUARE,
      boundary: { x: bothEnds('(1 + x)*u_x + u*y = 0'), y: bothEnds('u_y = 0') },
      initial: 1,
    };
    expect(solved(spec, 1e15, { rtol: 1e-4 }).final.integral('u')).toBeCloseTo(1, 6);
  });

  test('and the sums that its reactions conserve', () => {
    const { final } = solved(
      {
        equations: ['a_t = a_xx - 1e3*a*b + c', 'b_t = 0.1*b_xx - 1e3*a*b + c', 'c_t = 1e3*a*b - c'],
        boundary: { x: bothEnds(['a_x = 0', 'b_x = 0']) },
        initial: { a: '1 + cos(pi*x)', b: '2 - cos(pi*x)', c: 0 },
      },
      1e15,
    );
    expect(final.integral('a + c')).toBeCloseTo(1, 6);
    expect(final.integral('b + c')).toBeCloseTo(2, 6);
  });

  test('but for what slowly decays', () => {
    const { final } = solved({ ...CELL, equations: `${CELL.equations} - 1e-7*c` }, 1e7);
    expect(Math.abs(final.integral('c') / exp(-1) - 1)).toBeLessThan(30e-6);
  });
});

test('an electrolyte between blocking electrodes comes to rest', () => {
  const closed = ['p_x + p*phi_x = 0', 'n_x - n*phi_x = 0'];
  const { final, stats } = solved(
    {
      equations: ['p_t = dx(p_x + p*phi_x)', 'n_t = dx(n_x - n*phi_x)', '0 = phi_xx + p - n'],
      domain: { x: [0, 100] },
      boundary: { x: ['phi = exp(-t) - 1', 'phi = 1 - exp(-t)'].map((held) => [...closed, held]) },
      initial: { p: 1, n: 1, phi: 0 },
    },
    1e7,
  );
  expect(final.value('p', 0)).toBeCloseTo(2.708487, 5);
  expect(stats.steps).toBeLessThan(100);
});

describe('a constraint', () => {
  test('whose rounding is over the tolerance does not stop the run', () => {
    const problem = pde({
      equations: ['u_t = 0.1*u_xx + u_xxxx + w_xxxx - u*u_x', '0 = w - u_xx'],
      domain: { x: [0, 32 * PI] },
      boundary: { x: 'periodic' },
      initial: { u: 'cos(x/16)*(1 + sin((x - 1)/16))', w: 0 },
      tspan: [0, 10],
    });
    const [loose, tight] = [1e-8, 1e-10].map((rtol) =>
      solve(problem, { rtol, atol: rtol / 100, maxSteps: 200 }),
    );
    expect(tight.final.value('u', 10)).toBeCloseTo(loose.final.value('u', 10), 6);
  });

  const vortices = (w) =>
    solved(
      {
        equations: ['w_t = 0.01*lap(w) - psi_y*w_x + psi_x*w_y', '0 = lap(psi) + w'],
        domain: { x: [0, 2 * PI], y: [0, 2 * PI] },
        boundary: { x: 'periodic', y: 'periodic' },
        initial: { w, psi: 3 },
      },
      1,
    );

  test.each([
    [1e-12, []],
    [0.1, [expect.stringMatching(/psi/)]],
  ])('that leaves a constant free gets zero mean, beside a vorticity of mean %d', (mean, warnings) => {
    const solution = vortices(`sin(x)*sin(y) + ${mean}`);
    expect(solution.final.value('psi', 1, 1)).toBeCloseTo((sin(1) ** 2 * exp(-0.02)) / 2, 6);
    expect(solution.warnings).toEqual(warnings);
  });

  const NEUMANN = {
    equations: ['c_t = c_xx + 1 + cos(pi*x) - c', '0 = p_xx + c - 1'],
    boundary: { x: bothEnds(['c_x = 0', 'p_x = 0']) },
    initial: { c: 1, p: 5 },
  };
  test('gets it between closed ends too, in a run and in a steady state', () => {
    for (const state of [solved(NEUMANN, 10).final, steadyState(onInterval(NEUMANN))])
      expect(state.value('p', 0)).toBeCloseTo(1 / (1 + PI * PI) / (PI * PI), 7);
  });

  test.each([undefined, { kind: 'chebyshev' }, { kind: 'elements' }, { kind: 'grid', n: 400 }])(
    'draws no warning for a first guess that breaks conditions, on %o',
    (space) => {
      const solution = solved(
        {
          equations: ['c_t = dx(c_x + c*p_x)', '0 = p_xx'],
          boundary: { x: ['p = 1', 'p = 2'].map((held) => ['c_x + c*p_x = 0', held]) },
          initial: { c: 'exp(-x)', p: 0 },
          space,
        },
        1,
      );
      expect(solution.final.value('c', 0.5)).toBeCloseTo(exp(-0.5), 5);
      expect(solution.warnings).toEqual([]);
    },
  );
});
