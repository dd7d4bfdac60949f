import { continueBvp } from 'marchline';
import { expect, test } from 'vitest';
import { compileKernel } from '../src/codegen/kernel.js';
import { partial } from '../src/equation/derivative.js';
import { add, apply, coordinate, load, mul, parameter, TIME } from '../src/equation/expression.js';
import { scalarFunction } from '../src/equation/tape.js';
import { borrowWorkspace } from '../src/kernels/pool.js';
import { maxDifference } from './support.js';

test('a tape follows its parameters, and each can be differentiated by', () => {
  const [a, b] = [parameter('a', 2), parameter('b', 3)];
  const e = add(mul(mul(a, a), TIME), b);
  const [value, slope] = [e, partial(e, a)].map((root) => scalarFunction(root, [TIME]));
  expect([value(5), slope(5)]).toEqual([23, 20]);
  a.value = -1;
  expect([value(5), slope(5)]).toEqual([8, -10]);
});

test.each([10, 5000])('a kernel over %i points fills its tables again when only a parameter changes', (n) => {
  const workspace = borrowWorkspace();
  const k = parameter('k', 1);
  const x = Float64Array.from({ length: n }, (_, i) => i / n);
  const [u, out] = [workspace.vector(n).fill(2), workspace.vector(n)];
  const value = add(mul(apply('sin', mul(k, coordinate(0))), load(0)), k);
  const kernel = compileKernel(
    { axes: [x], strides: [[1], [1]], stores: [{ slot: 1, offset: 0, value }] },
    workspace,
  );
  for (k.value of [1, 3, 0]) {
    kernel(0, [u, out]);
    const exact = x.map((at) => 2 * Math.sin(k.value * at) + k.value);
    expect(maxDifference(out, exact)).toBeLessThan(1e-14);
  }
  workspace.release();
});

test('continuation moves a parameter in a source, a condition and the guess at once', () => {
  const { path } = continueBvp(
    {
      equations: "u'' = -k^2*sin(k*x)",
      parameters: { k: 1 },
      domain: { x: [0, 1] },
      conditions: ['u(0) = 0', "u'(1) = k*cos(k)"],
      guess: 'k*x',
    },
    { parameter: 'k', to: 8 },
  );
  expect(path.at(-1)?.parameter).toBe(8);
  for (const point of path) expect(point.value('u', 0.6)).toBeCloseTo(Math.sin(0.6 * point.parameter), 10);
});
