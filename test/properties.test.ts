import fc from 'fast-check';
import { InputError, pde } from 'marchline';
import { expect, test } from 'vitest';
import { PointwiseMap } from '../src/codegen/pointwise.js';
import { emptyStats } from '../src/core/stats.js';
import { partial } from '../src/equation/derivative.js';
import { coordinate, field, TIME } from '../src/equation/expression.js';
import { scalarFunction } from '../src/equation/tape.js';
import { PlainWorkspace } from '../src/kernels/plain-workspace.js';
import { borrowWorkspace } from '../src/kernels/pool.js';
import { BandSolvers } from '../src/linear/band-solvers.js';
import { bicgstab } from '../src/linear/bicgstab.js';
import { cgnr } from '../src/linear/cgnr.js';
import { IncompleteLU } from '../src/linear/ilu.js';
import { gmres } from '../src/linear/krylov.js';
import { ShiftedSolvers } from '../src/linear/shifted.js';
import { SparseMatrix } from '../src/linear/sparse.js';
import { makeScope } from '../src/problem/vocabulary.js';
import { maxDifference, random } from './support.js';

const check = (property, numRuns) => fc.assert(property, { seed: 1729, numRuns });
const scope = makeScope({}, ['u'], [[0, 1]]);
const read = (text) => scope.expression({ text, label: 'text' });
const compiled = (e) => scalarFunction(e, [coordinate(0), TIME, field(0)]);

test('any text gives a problem or an InputError', () => {
  const pieces = fc.constantFrom(
    ...`u u_t u_x u_xx x t 0 1 2.5e3 = + - * / ^ ( ) , ' < and if sin dx lap min ² − __proto__`.split(' '),
    ' ',
  );
  const texts = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.array(pieces, { maxLength: 9 }).map((list) => list.join('')),
  );
  const spec = {
    equations: 'u_t = u_xx',
    domain: { x: [0, 1] },
    boundary: { x: ['u = 0', 'u = 0'] },
    initial: 0,
  };
  const property = fc.property(texts, (text) => {
    for (const change of [
      { equations: text },
      { equations: `u_t = u_xx + ${text}` },
      { initial: text },
      { boundary: { x: [`u = ${text}`, text] } },
    ]) {
      try {
        expect(pde({ ...spec, ...change }).fields).toHaveLength(1);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    }
  });
  check(property, 1500);
});

/** Expressions that are smooth and finite everywhere, and any with the given extra forms. */
function expressions(...forms) {
  const all = [
    '(A + B)',
    '(A - B)',
    '(A*B)',
    '(A/(2 + B^2))',
    'sin(A)',
    'tanh(A)',
    'exp(cos(A))',
    'sqrt(1 + A^2)',
    'atan2(A, 2 + B^2)',
    'erf(A)',
    'sech(A)',
    '(2 + sin(A))^cos(B)',
    ...forms,
  ];
  return fc.letrec((tie) => ({
    any: fc.oneof(
      { maxDepth: 4, depthSize: 'large' },
      fc.constantFrom('u', 'u', 'x', 't', '0.5', '(-2)'),
      fc
        .tuple(fc.constantFrom(...all), tie('any'), tie('any'))
        .map(([form, a, b]) => form.replace(/A|B/g, (letter) => (letter === 'A' ? a : b))),
    ),
  })).any;
}

const numbers = fc.integer({ min: -1000, max: 1000 }).map((k) => k / 1000);

test('symbolic derivatives match differences', () => {
  const property = fc.property(expressions(), numbers, numbers, (text, x, u) => {
    const f = compiled(read(text));
    const slope = compiled(partial(read(text), field(0)))(x, 0.3, u);
    expect(Math.abs(slope - (f(x, 0.3, u + 1e-6) - f(x, 0.3, u - 1e-6)) / 2e-6)).toBeLessThan(
      1e-5 * (1 + Math.abs(slope)),
    );
  });
  check(property, 300);
});

test('generated SIMD code matches the plain evaluator', () => {
  const rough = expressions(
    'min(A, B)',
    'max(A, B)',
    'abs(A)',
    'if(x < u, A, B)',
    'sign(u - x)',
    'floor(3*u)',
  );
  const property = fc.property(rough, fc.integer({ min: 2049, max: 2052 }), (text, count) => {
    const workspace = borrowWorkspace();
    const [points, values] = [1, 2].map((seed) => new Float64Array(count).map(random(seed)));
    const map = new PointwiseMap([read(text)], [points], workspace);
    map.inputs[0]?.set(values);
    map.run(0.3);
    const f = compiled(read(text));
    expect(
      maxDifference(
        map.outputs[0],
        points.map((x, j) => f(x, 0.3, values[j])),
      ),
    ).toBeLessThan(1e-11);
    workspace.release();
  });
  check(property, 100);
});

test('each solver of σM − J leaves a small residual', () => {
  const property = fc.property(
    fc.integer({ min: 1, max: 60 }),
    fc.integer({ min: 1, max: 1e6 }),
    (size, seed) => {
      const [next, workspace, stats, sigma] = [random(seed), new PlainWorkspace(), emptyStats(), 6];
      const jacobian = SparseMatrix.build(size, (_, add) => {
        for (let k = 0; k < 4; k++) add(Math.floor((size * (next() + 1)) / 2));
      });
      jacobian.assign(next);
      const mass = SparseMatrix.diagonal(new Float64Array(size).map(() => 2 + next()));
      const operator = (v, out) => {
        mass.addProduct(sigma, v, out.fill(0));
        jacobian.addProduct(-1, v, out);
      };
      const transposed = (v, out) => {
        jacobian.transposedProduct(
          v.map((value) => -value),
          out,
        );
        mass.addProduct(sigma, v, out);
      };
      const band = new BandSolvers(mass, jacobian);
      const solvers = new ShiftedSolvers(
        { size, workspace },
        { apply: (_, v, out) => operator(v, out) },
        stats,
      );
      const methods = [
        ...[band.real(), new IncompleteLU(mass, jacobian)].map((preconditioner) => (b, x) => {
          const solver = solvers.around(preconditioner);
          return solver.factor(sigma) && solver.solve(b, x, { relative: 1e-12, absolute: 0 });
        }),
        ...[
          gmres(workspace, size, stats, { restart: 5 }),
          bicgstab(workspace, size, stats, 2),
          cgnr(workspace, size, stats, transposed),
        ].map((solve) => (b, x) => solve(operator, b, x, 1e-12)),
      ];
      const [b, x, product] = [0, 1, 2].map(() => new Float64Array(size).map(next));
      for (const solve of methods) {
        expect(solve(b, x)).toBe(true);
        operator(x, product);
        expect(maxDifference(product, b)).toBeLessThan(1e-10);
      }
      // With the shift σ + 3i, the real part of the equation is (σM − J) re − 3M im = b.
      const complex = band.complex(stats);
      const pair = new Float64Array(2 * size);
      expect(complex.factor(sigma, 3)).toBe(true);
      complex.solve(Float64Array.of(...b, ...x), pair, 1);
      operator(pair.subarray(0, size), product);
      mass.addProduct(-3, pair.subarray(size), product);
      expect(maxDifference(product, b)).toBeLessThan(1e-12);
    },
  );
  check(property, 60);
});
