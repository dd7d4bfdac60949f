import { gauss, lobatto, models, radau, solve } from 'marchline';
import { Matrix, SingularValueDecomposition } from 'ml-matrix';
import { describe, expect, test } from 'vitest';
import { BlockContext, SchurPair } from '../integrators/runge-kutta/block-solver.js';
import { schurForm } from '../integrators/runge-kutta/schur-form.js';
import { tableau } from '../integrators/runge-kutta/tableau.js';
import { emptyStats } from '../src/core/stats.js';
import { PlainWorkspace } from '../src/kernels/plain-workspace.js';
import { maxDifference, refusal } from './support.js';

const [r3, r6] = [Math.sqrt(3), Math.sqrt(6)];
const ORDERS = { radau: (s) => 2 * s - 1, gauss: (s) => 2 * s, lobatto: (s) => 2 * s - 2 };

describe('tableaux', () => {
  test.each([
    ['radau', [[1]]],
    [
      'radau',
      [
        [5 / 12, -1 / 12],
        [3 / 4, 1 / 4],
      ],
    ],
    [
      'radau',
      [
        [(88 - 7 * r6) / 360, (296 - 169 * r6) / 1800, (-2 + 3 * r6) / 225],
        [(296 + 169 * r6) / 1800, (88 + 7 * r6) / 360, (-2 - 3 * r6) / 225],
        [(16 - r6) / 36, (16 + r6) / 36, 1 / 9],
      ],
    ],
    ['gauss', [[1 / 2]]],
    [
      'gauss',
      [
        [1 / 4, 1 / 4 - r3 / 6],
        [1 / 4 + r3 / 6, 1 / 4],
      ],
    ],
    [
      'lobatto',
      [
        [1 / 2, -1 / 2],
        [1 / 2, 1 / 2],
      ],
    ],
    [
      'lobatto',
      [
        [1 / 6, -1 / 3, 1 / 6],
        [1 / 6, 5 / 12, -1 / 12],
        [1 / 6, 2 / 3, 1 / 6],
      ],
    ],
  ])('%s matches the published one (%#)', (family, a) => {
    expect(maxDifference(tableau(family, a.length).a.flat(), a.flat())).toBeLessThan(1e-15);
  });

  test.each(Object.keys(ORDERS))(
    '%s has its quadrature order, and a Schur form, up to 9 stages',
    (family) => {
      for (let stages = 2; stages <= 9; stages++) {
        const { a, b, c } = tableau(family, stages);
        for (let k = 1; k <= ORDERS[family](stages); k++) {
          expect(b.reduce((sum, weight, i) => sum + weight * c[i] ** (k - 1), 0)).toBeCloseTo(1 / k, 13);
        }
        const { q, r, blocks } = schurForm(a);
        const product = new Matrix(q).mmul(new Matrix(r)).mmul(new Matrix(q).transpose()).mmul(new Matrix(a));
        expect(maxDifference(product.to1DArray(), Matrix.eye(stages).to1DArray())).toBeLessThan(1e-12);
        for (const { start, size, eta } of blocks) {
          expect(r[start][start]).toBeCloseTo(eta, 8);
          for (const row of r.slice(start + size)) expect(row[start]).toBeCloseTo(0, 8);
        }
      }
    },
  );
});

/** The Schur complement of a block, preconditioned, where J is the number −λ. */
function preconditionedComplement(block, shift, lambda) {
  const system = {
    size: 1,
    workspace: new PlainWorkspace(),
    addMass: (scale, v, out) => out.set([out[0] + scale * v[0]]),
  };
  const shifted = () => {
    let sigma = 0;
    return {
      exact: true,
      factor(value) {
        sigma = value;
        return true;
      },
      precondition: (b, out) => out.set([b[0] / (sigma + lambda)]),
    };
  };
  const pair = new SchurPair(block, shift, new BlockContext(system, { shifted }, emptyStats()));
  const out = new Float64Array(2);
  pair.factor(1);
  pair.preconditioned(Float64Array.of(0, 1), out);
  return out[1];
}

test.each([
  [3, 2.6811, 3.0504, { eta: 2.294, modulus: 1.589, optimal: 1.257 }],
  [5, 3.6557, 6.5437, { eta: 4.204, modulus: 2.214, optimal: 1.525 }],
  [7, 4.3787, 10.1697, { eta: 6.394, modulus: 2.778, optimal: 1.764 }],
])(
  'the worst block of Radau with %i stages has the known condition numbers',
  (stages, eta, beta, conditions) => {
    const block = schurForm(tableau('radau', stages).a).blocks.reduce((a, b) => (a.beta > b.beta ? a : b));
    expect(maxDifference([block.eta, block.beta], [eta, beta])).toBeLessThan(1e-4);
    const spectrum = [0, ...Array.from({ length: 200 }, (_, i) => 10 ** (i / 40 - 1)), 1e9];
    for (const [shift, condition] of Object.entries(conditions)) {
      const complement = Matrix.diag(
        spectrum.map((lambda) => preconditionedComplement(block, shift, lambda)),
      );
      expect(new SingularValueDecomposition(complement).condition).toBeCloseTo(condition, 2);
    }
  },
);

test.each([3, 5, 7])("with %i stages, 'optimal' takes fewer Krylov iterations than 'eta'", (stages) => {
  const iterations = (shift) =>
    solve(models.brusselator(), { method: radau({ stages, shift }), step: 0.25, tspan: [0, 2] }).stats
      .krylovIterations;
  expect(iterations('optimal')).toBeLessThan(iterations('eta'));
});

test.each([radau, gauss, lobatto])('%o meets its tolerance with 2 to 7 stages and each shift', (family) => {
  for (let stages = 2; stages <= 7; stages++) {
    const method = family({ stages, shift: ['optimal', 'modulus', 'eta'][stages % 3] });
    const { final } = solve(models.heat(), { method, rtol: 1e-5 });
    const exact = Math.exp(-0.1 * Math.PI ** 2) - Math.exp(-0.9 * Math.PI ** 2) / 2;
    expect(Math.abs(final.value('u', 0.5) - exact)).toBeLessThan(3e-5);
  }
});

test('bad options of a method are refused', () => {
  expect(refusal(() => lobatto({ stages: 1 }))).toMatch(/from 2 to/);
  expect(refusal(() => radau({ stage: 3 }))).toMatch(/Did you mean "stages"/);
  expect(refusal(() => radau({ shift: 'optimum' }))).toMatch(/Did you mean "optimal"/);
});
