import { expect, test } from 'vitest';
import { cosineTransform } from '../src/kernels/cosine.js';
import { planTransform } from '../src/kernels/fft.js';
import { PlainWorkspace } from '../src/kernels/plain-workspace.js';
import { borrowWorkspace } from '../src/kernels/pool.js';
import { maxDifference, random } from './support.js';

function exercise(workspace, length) {
  const next = random(length);
  const [x, y, z, out] = [0, 1, 2, 3].map(() => workspace.vector(length));
  for (const vector of [x, y, z]) vector.set(vector.map(next));
  const products = new Float64Array(6);
  const results = [];
  const keep = () => results.push([...out]);
  for (const operation of [
    () => workspace.fill(out, 3),
    () => workspace.copy(x, out),
    () => workspace.scale(-2, x, out),
    () => workspace.add(x, 0.5, y, out),
    () => workspace.combine([1, -2, 3, 0.25], [x, y, z, out], out),
    () =>
      workspace.combineAll([
        [[2, -1], [x, out, y], z],
        [[0.5, 0.25], [z, y], out],
      ]),
    () => workspace.multiply(x, y, out),
    () => workspace.errorWeights(x, y, 1, 0.5, out),
  ]) {
    operation();
    keep();
  }
  workspace.dots([x, y, z], x, products);
  workspace.dots([y, z, out], x, products.subarray(3), 3, y);
  const sums = [...products, workspace.norm(x), workspace.norm(x, y)];
  return [...results.flat(), ...sums.map((sum) => sum / length), workspace.maxAbs(z)];
}

test.each([1, 2, 7, 8, 9, 31, 100, 8201])(
  'the SIMD workspace agrees with the plain one at length %i',
  (length) => {
    const simd = borrowWorkspace();
    expect(simd.memory).toBeDefined();
    expect(maxDifference(exercise(simd, length), exercise(new PlainWorkspace(), length))).toBeLessThan(1e-13);
    simd.release();
  },
);

test('the largest magnitude is NaN wherever a NaN stands', () => {
  const workspace = borrowWorkspace();
  for (let i = 0; i < 5; i++) {
    const x = workspace.vector(5).fill(1);
    x[i] = Number.NaN;
    expect(workspace.maxAbs(x)).toBeNaN();
  }
  workspace.release();
});

test('released vectors are used again, and a nested run gets its own memory', () => {
  const outer = borrowWorkspace();
  const scope = outer.scope();
  const place = scope.vector(1000).fill(1).byteOffset;
  scope.release();
  const again = outer.vector(1000);
  expect([again.byteOffset, again[0]]).toEqual([place, 0]);
  const inner = borrowWorkspace();
  expect(inner.memory).not.toBe(outer.memory);
  inner.release();
  outer.release();
});

test.each([4, 8, 64, 512])('the cosine transform of %i points is the sum that it stands for', (size) => {
  const series = new Float64Array(size).map(random(size));
  const angle = (j) => Math.PI - (Math.PI * (j + 0.5)) / size;
  const sums = series.map((_, j) => series.reduce((sum, a, k) => sum + a * Math.cos(k * angle(j)), 0));
  const out = new Float64Array(size);
  cosineTransform(size).toValues(series, out);
  expect(maxDifference(out, sums)).toBeLessThan(1e-14 * size);
  cosineTransform(size).toCoefficients(out, out);
  expect(maxDifference(out, series)).toBeLessThan(1e-14);
});

test.each([2, 3, 8, 30, 37, 64, 65, 74])(
  'the FFT of length %i is the sum that it stands for, with and without SIMD',
  (n) => {
    for (const workspace of [borrowWorkspace(), new PlainWorkspace()]) {
      const [re, im] = [1, 2].map((seed) => workspace.vector(2 * n * 3).fill(seed));
      for (const part of [re, im]) part.set(part.map(random(part[0])));
      const sums = (f) =>
        re.map((_, at) => {
          const k = Math.floor(at / 3) % n;
          const terms = Array.from({ length: n }, (_, j) =>
            f(at + 3 * (j - k), (-2 * Math.PI * ((j * k) % n)) / n),
          );
          return terms.reduce((a, b) => a + b);
        });
      const wanted = [
        ...sums((at, angle) => re[at] * Math.cos(angle) - im[at] * Math.sin(angle)),
        ...sums((at, angle) => re[at] * Math.sin(angle) + im[at] * Math.cos(angle)),
      ];
      planTransform(workspace, n, 3, 2)(re, im);
      expect(maxDifference([...re, ...im], wanted)).toBeLessThan(1e-13);
      workspace.release();
    }
  },
);

test('the cosine transform in single precision is good to single precision', () => {
  const series = new Float64Array(256).map(random(1));
  const [single, double] = ['single', 'double'].map((precision) => {
    const values = new Float64Array(256);
    cosineTransform(256, precision).toValues(series, values);
    return values;
  });
  expect(maxDifference(single, double)).toBeLessThan(1e-5);
  expect(maxDifference(single, double)).toBeGreaterThan(1e-8);
});
