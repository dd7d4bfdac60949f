import { models, pde, solve, steps } from 'marchline';
import { describe, expect, test } from 'vitest';
import { preconditioners } from '../src/chebyshev/jacobian.js';
import { Linearization } from '../src/chebyshev/linearization.js';
import { ChebyshevSystem } from '../src/chebyshev/system.js';
import { Problem } from '../src/core/problem.js';
import { erf } from '../src/equation/special.js';
import { ShiftedSolvers } from '../src/linear/shifted.js';
import { CLOSED_FORMS } from './closed-forms.js';
import { errorOf, failure, maxDifference, random, refusal, runContext } from './support.js';

/** The system of a spec at one length, with its initial data. */
function systemOf(spec, length) {
  const context = runContext({ fields: 2 });
  const { system: first, y: start } = Problem.modelOf(pde(spec)).discretize(context);
  const system = new ChebyshevSystem(first.basis.form, length, context);
  const y = new Float64Array(system.size).map((_, i) => {
    const k = i % length;
    return k < first.length ? start[Math.floor(i / length) * first.length + k] : 0;
  });
  return { system, y, stats: context.stats };
}

const unit = { domain: { x: [0, 1] } };
const heat = { ...unit, equations: 'u_t = u_xx', boundary: { x: ['u = 0', 'u = 0'] }, tspan: [0, 0.1] };

describe.each(Object.entries(CLOSED_FORMS))('on %s', (_, { spec }) => {
  const next = random(1);

  test('the fast Jacobian product matches differences of the residual', () => {
    const { system, y } = systemOf(spec, 40);
    const v = y.map((_, i) => next() / (1 + (i % 40)) ** 3);
    const [product, ahead, behind] = [0, 1, 2].map(() => new Float64Array(system.size));
    const jacobian = system.jacobian();
    jacobian.update(0.3, y);
    jacobian.apply(2, v, product);
    system.addMass(-2, v, product);
    system.rhs(
      0.3,
      y.map((value, i) => value + 1e-5 * v[i]),
      ahead,
    );
    system.rhs(
      0.3,
      y.map((value, i) => value - 1e-5 * v[i]),
      behind,
    );
    const size = system.workspace.maxAbs(product);
    expect(
      maxDifference(
        product,
        behind.map((value, i) => (value - ahead[i]) / 2e-5),
      ),
    ).toBeLessThan(1e-8 * size);
  });

  test('the transposed product is the adjoint of that', () => {
    const { system, y } = systemOf(spec, 40);
    const [v, w] = [0, 1].map(() => y.map(next));
    const [product, transposed] = [0, 1].map(() => new Float64Array(system.size));
    const jacobian = system.jacobian();
    jacobian.update(0.3, y);
    jacobian.apply(0, v, product);
    jacobian.applyTranspose(w, transposed);
    expect(system.workspace.dot(w, product) / system.workspace.dot(transposed, v)).toBeCloseTo(-1, 11);
  });

  test.each([20, 320])('a shifted solve at length %i inverts that product', (length) => {
    const { system, y } = systemOf(spec, length);
    const v = y.map((_, i) => next() * 0.8 ** (i % length));
    const [b, x] = [0, 1].map(() => new Float64Array(system.size));
    const jacobian = system.jacobian();
    const solver = jacobian.shifted();
    jacobian.update(0.3, y);
    jacobian.apply(30, v, b);
    expect(solver.factor(30) && solver.solve(b, x, { relative: 1e-12, absolute: 0 })).toBe(true);
    expect(maxDifference(x, v)).toBeLessThan(1e-7);
  });
});

test('on a thin front, differences precondition in fewer iterations than the band, at any length', () => {
  const spec = { ...heat, equations: 'u_t = 1e-3*u_xx - u*u_x', initial: 'sin(pi*x)*tanh((0.5 - x)/0.01)' };
  const iterations = (kind, length) => {
    const { system, y, stats } = systemOf(spec, length);
    const linearization = new Linearization(system.basis, system.basis.form.linearForm);
    const solver = new ShiftedSolvers(system, linearization, stats).around(
      preconditioners(linearization, kind)(),
    );
    const b = new Float64Array(length);
    linearization.update(0, y);
    system.addMass(1, y, b);
    expect(solver.factor(100) && solver.solve(b, y, { relative: 1e-8, absolute: 0 })).toBe(true);
    return stats.krylovIterations;
  };
  for (const length of [1280, 5120]) {
    expect(iterations('finite-difference', length)).toBeLessThanOrEqual(8);
    expect(iterations('almost-banded', length)).toBeGreaterThan(10);
  }
});

test.each([
  ['third', 'u_t = -u_xxx', ['u = 0', ['u = 0', 'u_x = 0']], 9.48],
  // The clamped beam's least eigenvalue is (4.730040745/2)⁴.
  [
    'fourth',
    'u_t = -u_xxxx',
    [
      ['u = 0', 'u_x = 0'],
      ['u = 0', 'u_x = 0'],
    ],
    31.285,
  ],
])('a %s-order equation is stable at any length', (_, equations, x, slowest) => {
  const spec = { equations, domain: { x: [-1, 1] }, boundary: { x }, initial: 0 };
  for (const length of [20, 33, 160, 1280]) {
    // A growing mode with λ near σ would swamp the rest under σ(σM − J)⁻¹M.
    for (let sigma = 10; sigma < length ** 6; sigma *= 10) {
      const { system, y } = systemOf(spec, length);
      const jacobian = system.jacobian();
      const solver = jacobian.shifted();
      jacobian.update(0, y);
      solver.factor(sigma);
      let v = y.map(random(length));
      let growth = 0;
      for (let i = 0; i < 200; i++) {
        const b = new Float64Array(length);
        system.addMass(sigma / system.workspace.norm(v), v, b);
        v = new Float64Array(length);
        solver.precondition(b, v);
        growth = system.workspace.norm(v);
      }
      expect(growth, `length ${length}, σ = ${sigma}`).toBeLessThan(1.02);
      if (sigma === 10) expect(10 / growth - 10).toBeCloseTo(slowest, 2);
    }
  }
});

describe('the length', () => {
  test('grows with a steepening front and shrinks as it decays', () => {
    const problem = models.burgers({ parameters: { nu: 5e-3 }, initial: 'sin(2*pi*x)' });
    const lengths = [...steps(problem, { tspan: [0, 30] })].map((state) => state.y.length);
    expect(Math.max(...lengths)).toBeGreaterThan(5 * Math.max(lengths[0], lengths.at(-1)));
  });

  test('ends the run at maxLength, with the remedy', () => {
    const error = failure(() => solve(models.burgers({ space: { kind: 'chebyshev', maxLength: 50 } })));
    expect([error.code, error.partial.final.y.length]).toEqual(['unresolved', 50]);
    expect(error.message).toMatch(/Raise maxLength/);
  });

  test('follows a narrow source that the initial data do not show', () => {
    const source = 'u_t = u_xx + (1 + t)*exp(-((x - 0.37)/0.01)^2)/(1 + u^2/1e30)';
    const problem = pde({ ...heat, equations: source, boundary: { x: ['u_x = 0', 'u_x = 0'] }, initial: 0 });
    expect(solve(problem).final.integral('u') / (0.105 * 0.01 * Math.sqrt(Math.PI))).toBeCloseTo(1, 5);
  });
});

describe('rough data', () => {
  test.each([1e-4, 1e-7, 1e-10])('against the boundary data are met at rtol %f, with a warning', (rtol) => {
    const { final, warnings } = solve(pde({ ...heat, initial: 1 }), { rtol, atol: rtol });
    expect(Math.abs(final.value('u', 0.5) - 0.4744874603797491)).toBeLessThan(10 * rtol);
    expect(warnings).toEqual([expect.stringMatching(/do not meet the boundary condition "u = 0"/)]);
  });

  test('in a flux have the sign of u_x', () => {
    const { final } = solve(pde({ ...heat, boundary: { x: ['u_x = -1', 'u_x = 0'] }, initial: 0 }), {
      rtol: 1e-8,
    });
    expect(final.integral('u')).toBeCloseTo(0.1, 7);
    expect(final.value('u', 0)).toBeCloseTo(0.356826246, 7);
  });

  test.each([1e-4, 1e-8])('that jump are smoothed to rtol %f', (rtol) => {
    const spec = {
      ...heat,
      domain: { x: [-3, 3] },
      boundary: { x: ['u = 1', 'u = 0'] },
      initial: 'if(x < 0.3, 1, 0)',
    };
    const { final, warnings } = solve(pde(spec), { tspan: [0, 0.05], rtol });
    expect(errorOf(final, (x, t) => (1 - erf((x - 0.3) / Math.sqrt(4 * t))) / 2).error).toBeLessThan(
      30 * rtol,
    );
    expect(warnings).toEqual([]);
  });

  test('at a stop act like those at the start', () => {
    const edge = 'u = if(t < 1, 1, 0)';
    const { final } = solve(pde({ ...heat, boundary: { x: [edge, edge] }, initial: 1 }), { tspan: [0, 1.1] });
    expect(final.value('u', 0.5)).toBeCloseTo(0.4744874604, 5);
  });

  test('in a source give the steady state with its kink', () => {
    const { final } = solve(pde({ ...heat, equations: 'u_t = u_xx + if(x < 0.5, 1, 0)', initial: 0 }), {
      tspan: [0, 3],
    });
    expect(final.value('u', 0.75)).toBeCloseTo(1 / 32, 6);
  });

  test('that never smooth get a warning', () => {
    const spec = {
      ...unit,
      equations: 'u_t = -u_x',
      boundary: { x: ['u = 1', []] },
      initial: 'if(x < 0.3, 1, 0)',
    };
    expect(solve(pde(spec), { tspan: [0, 0.2], rtol: 1e-4 }).warnings.join()).toMatch(/too rough/);
  });

  test('under a derivative are refused', () => {
    const layered = pde({
      ...heat,
      equations: 'u_t = dx(if(x < 0.5, 1, 2)*u_x)',
      initial: 0,
      space: { kind: 'chebyshev' },
    });
    expect(refusal(() => solve(layered))).toMatch(/jumps in x/);
  });
});

test.each(['2*u_x/x', '(2/x)*u_x'])('the singular term %s is harmless', (term) => {
  const sphere = { ...heat, equations: `u_t = u_xx + ${term}`, boundary: { x: ['u_x = 0', 'u = 0'] } };
  const { final, warnings } = solve(pde({ ...sphere, initial: 'sin(pi*x)/(pi*x)' }), { rtol: 1e-9 });
  expect(final.value('u', 0)).toBeCloseTo(Math.exp(-0.1 * Math.PI ** 2), 8);
  expect(warnings).toEqual([]);
});

test.each(['-(x - 0.5)*g_x', '(0.5 - x)*g_x'])('%s flows out at both ends and needs no condition', (rhs) => {
  const { final } = solve(pde({ ...unit, equations: `g_t = ${rhs}`, initial: 'x^2' }), {
    tspan: [0, 1],
    rtol: 1e-8,
  });
  expect(errorOf(final, (x, t) => (0.5 + (x - 0.5) * Math.exp(-t)) ** 2, 'g').error).toBeLessThan(1e-8);
});

test('a first-order system takes its conditions on one field', () => {
  const sound = { ...heat, equations: ['p_t = -v_x', 'v_t = -p_x'], boundary: { x: ['v = 0', 'v = 0'] } };
  const { final } = solve(pde({ ...sound, initial: { p: 'cos(pi*x)', v: 0 } }), { tspan: [0, 5] });
  expect(errorOf(final, (x) => -Math.cos(Math.PI * x), 'p').error).toBeLessThan(1e-5);
});

test.each([1e-30, 1e30])('a solution of size %f is as accurate as one of size 1', (size) => {
  const { final } = solve(pde({ ...heat, initial: (x) => size * Math.sin(Math.PI * x) }), { atol: 0 });
  expect(final.value('u', 0.5) / size).toBeCloseTo(Math.exp(-0.1 * Math.PI ** 2), 6);
});

test('a field over its axes starts a new run', () => {
  const half = solve(models.heat(), { tspan: [0, 0.05], rtol: 1e-9 }).final;
  const rest = solve(models.heat({ initial: half.field('u') }), { tspan: [0.05, 0.1], rtol: 1e-9 }).final;
  expect([half.axes[0][0], half.axes[0].at(-1)]).toEqual([0, 1]);
  expect(rest.value('u', 0.5)).toBeCloseTo(
    Math.exp(-0.1 * Math.PI ** 2) - Math.exp(-0.9 * Math.PI ** 2) / 2,
    8,
  );
});
