import { describe, expect, test } from 'vitest';
import { Problem } from '../src/core/problem.js';
import { volume } from '../src/core/shape.js';
import { AxisProducts, block } from '../src/kernels/axis-product.js';
import { PlainWorkspace } from '../src/kernels/plain-workspace.js';
import { borrowWorkspace } from '../src/kernels/pool.js';
import { symmetricEigensystem } from '../src/linear/symmetric.js';
import { COLD, INSULATED, inBox, sides } from './box-support.js';
import { maxDifference, random, runContext } from './support.js';

test('products along an axis agree with plain sums, for any shape and any blocks', () => {
  const next = random(5);
  const upTo = (most) => 1 + Math.floor(((next() + 1) * most) / 2);
  const workspace = borrowWorkspace();
  for (let round = 0; round < 60; round++) {
    const [shape, axis, rows] = [[upTo(9), upTo(70), upTo(9)], round % 3, upTo(13)];
    const matrices = [upTo(11), upTo(5)].map((columns) => {
      const blocks = Array.from({ length: upTo(3) }, () => {
        const [row, column] = [upTo(rows) - 1, upTo(columns) - 1];
        return block(round % 2 ? row : 0, column, upTo(rows - row), upTo(columns - column), next);
      });
      return { rows, columns, blocks };
    });
    const sources = matrices.map(({ columns }) => workspace.vector(volume(shape.with(axis, columns))));
    for (const source of sources) source.set(source.map(next));
    const [fast, plain] = [workspace, new PlainWorkspace()].map((own) => {
      const out = own.vector(volume(shape.with(axis, rows))).fill(7);
      new AxisProducts(own).plan(shape, axis, matrices)(sources, out);
      return out;
    });
    expect(maxDifference(fast, plain)).toBeLessThan(1e-13);
  }
  workspace.release();
});

test('the eigenvalues of min(i, j) are those of its closed form, with orthonormal vectors', () => {
  const n = 23;
  const matrix = new Float64Array(n * n).map((_, at) => 1 + Math.min(Math.floor(at / n), at % n));
  const { values, vectors } = symmetricEigensystem(matrix.slice(), n);
  const exact = values.map((_, k) => 1 / (4 * Math.sin((Math.PI * (2 * k + 1)) / (4 * n + 2)) ** 2));
  expect(maxDifference(values.toSorted(), exact.toSorted())).toBeLessThan(1e-12);
  const rebuilt = matrix.map((_, at) =>
    values.reduce(
      (sum, value, k) => sum + value * vectors[k * n + Math.floor(at / n)] * vectors[k * n + (at % n)],
      0,
    ),
  );
  expect(maxDifference(rebuilt, matrix)).toBeLessThan(1e-12);
});

const LAYERED = { definitions: { k: 'if(y < 0.5, 100, 1)' } };
const OPERATORS = {
  'a smooth conductivity': [
    { equations: 'u_t = dx(k*u_x) + dy(k*u_y)', definitions: { k: '2 + sin(3*x*y)' }, boundary: COLD },
    8,
  ],
  'a conductivity that varies 100-fold': [
    { equations: 'u_t = dx(k*u_x) + dy(k*u_y)', definitions: { k: '10^(x + y)' }, boundary: COLD },
    25,
  ],
  layers: [{ ...LAYERED, equations: 'u_t = dx(k*u_x) + dy(k*u_y)', boundary: INSULATED }, 25],
  'a swirling flow': [
    { equations: 'u_t = 0.01*lap(u) - sin(pi*x)*cos(pi*y)*u_x + cos(pi*x)*sin(pi*y)*u_y', boundary: COLD },
    25,
  ],
  'a clamped plate': [{ equations: 'u_t = -lap(lap(u))', boundary: sides(['u = 0', 'u_# = 0']) }, 12],
  radiation: [{ equations: 'u_t = lap(u)', boundary: { ...INSULATED, x: ['u_x = u^4', 'u_x = -u^4'] } }, 5],
};

/** The system on so many elements of 8 nodes along each axis, at a smooth state. */
function systemOn(spec, elements, workspace) {
  const faces = Array.from({ length: elements + 1 }, (_, i) => i / elements);
  const axis = { faces, counts: faces.slice(1).fill(8) };
  const context = {
    ...runContext({ workspace }),
    stored: { kind: 'elements', axes: [axis, axis], offsets: [] },
  };
  const { system, y } = Problem.modelOf(inBox({ ...spec, initial: 0 })).discretize(context);
  const [xs, ys] = system.layout.axes();
  y.set(y.map((_, at) => 1 + Math.sin(2 * xs[Math.floor(at / ys.length)] + ys[at % ys.length]) / 2));
  const jacobian = system.jacobian();
  jacobian.update(0, y);
  return { system, y, jacobian, stats: context.stats };
}

describe.each(Object.entries(OPERATORS))('%s', (_, [spec, most]) => {
  test('takes a level number of iterations as the mesh is refined', () => {
    const counts = [2, 4, 8, 16].map((elements) => {
      const workspace = borrowWorkspace();
      const { system, jacobian, stats } = systemOn(spec, elements, workspace);
      const [v, b, out] = [0, 1, 2].map(() => workspace.vector(system.size));
      v.set(v.map(random(3)));
      jacobian.apply(10, v, b);
      const solver = jacobian.shifted();
      solver.factor(10);
      expect(solver.solve(b, out, { relative: 1e-3, absolute: 0 })).toBe(true);
      workspace.release();
      return stats.krylovIterations;
    });
    expect(Math.max(...counts), `${counts}`).toBeLessThanOrEqual(most);
    expect(counts[3], `${counts}`).toBeLessThanOrEqual(1.2 * counts[1] + 1);
  });

  test('has a Jacobian that agrees with differences, without WebAssembly too', () => {
    const { system, y, jacobian } = systemOn(spec, 2, new PlainWorkspace());
    const v = y.map(random(4));
    const [product, above, below] = [0, 1, 2].map(() => new Float64Array(y.length));
    jacobian.apply(0, v, product);
    system.rhs(
      0,
      y.map((value, i) => value + 1e-5 * v[i]),
      above,
    );
    system.rhs(
      0,
      y.map((value, i) => value - 1e-5 * v[i]),
      below,
    );
    const differences = above.map((value, i) => (below[i] - value) / 2e-5);
    expect(maxDifference(product, differences)).toBeLessThan(1e-7 * Math.max(...product));
  });
});
