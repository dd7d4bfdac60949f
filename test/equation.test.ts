import { expect, test } from 'vitest';
import { PointwiseMap } from '../src/codegen/pointwise.js';
import { collectTerms } from '../src/equation/collect.js';
import { partial } from '../src/equation/derivative.js';
import { coordinate, field, TIME } from '../src/equation/expression.js';
import { findStops } from '../src/equation/stops.js';
import { scalarFunction } from '../src/equation/tape.js';
import { nodes } from '../src/equation/traverse.js';
import { borrowWorkspace } from '../src/kernels/pool.js';
import { makeScope } from '../src/problem/vocabulary.js';
import { refusal } from './support.js';

const scope = makeScope(
  { parameters: { nu: 0.25, ν: 2, E: 3, gamma: 5 }, functions: { bump: (a, b) => Math.sin(a) * b } },
  ['u'],
  [[0, 1]],
);
const read = (text) => scope.expression({ text, label: 'the text' });
const compiled = (expression) => scalarFunction(expression, [coordinate(0), TIME, field(0)]);

test.each([
  ['1/(2*(x - 1))', 0.25],
  ['2/(3/4)', 8 / 3],
  ['-x^2', -9],
  ['2^-1', 0.5],
  ['2^3^2', 512],
  ['2**3', 8],
  ['1 - 2 - 3', -4],
  ['12/2/3', 2],
  ['E*gamma', 15],
  ['ν·x − x²', -3],
  ['mod(-1, 3)', 2],
  ['if(x > 1 and x <= 3, 7, 8)', 7],
  ['if(x < 1 or 2 < x < 2.5, 7, 8)', 8],
  ['sech(x)', 1 / Math.cosh(3)],
  ['erf(0.5)', 0.5204998778130465],
  ['erfc(x)*1e5', 2.209049699858544],
])('%s is %f at x = 3', (text, value) => {
  expect(compiled(read(text))(3, 0, 0)).toBeCloseTo(value, 13);
});

test('a mistake is shown with a mark under it and the nearest name', () => {
  expect(refusal(() => read('mu*u_xx'))).toMatch(
    /unknown name "mu" in the text\n {2}mu\*u_xx\n {2}\^\^\nDid you mean "nu"\?/,
  );
});

test.each([
  ['1/2x', /2\*x/],
  ['sin(x', /\(|\)/],
  ['sinn(x)', /Did you mean "sin"/],
  ['atan2(x)', /takes 2 arguments/],
  ['u_y', /unknown axis "y"/],
  ['u_xxxxx', /order 5/],
  ['1/(nu - 0.25)', /Infinity/],
  ['constructor', /unknown name/],
  [`${'('.repeat(5000)}x${')'.repeat(5000)}`, /nest/],
])('bad text %# is refused', (text, message) => {
  expect(refusal(() => read(text))).toMatch(message);
});

const TERMS = [
  ...'sin cos tan asin acos atan sinh cosh tanh sech exp log sqrt abs erf erfc'
    .split(' ')
    .map((name) => `${name}(u*x)`),
  'atan2(u, x) + atan2(t, u)',
  'u^x + x^u + u^-3',
  'min(u, x)*max(u, t, 0.1)',
  'if(u < x, u^2, 1/u) + sign(u - x) + floor(5*x)*u',
  'mod(3*u, 0.7)',
  'bump(u, u*x)',
  'exp(-(x - t)^2)*u + exp(700*u) * 1e-200',
];

test.each(TERMS)('the derivative of %s matches a difference', (text) => {
  const f = compiled(read(text));
  const difference = (f(0.8, 0.3, 0.6 + 1e-6) - f(0.8, 0.3, 0.6 - 1e-6)) / 2e-6;
  expect(compiled(partial(read(text), field(0)))(0.8, 0.3, 0.6) / difference).toBeCloseTo(1, 7);
});

test('generated SIMD code agrees with the plain evaluator', () => {
  const workspace = borrowWorkspace();
  const points = Float64Array.from({ length: 11 }, (_, i) => 0.05 + i / 12);
  const map = new PointwiseMap(TERMS.map(read), [points], workspace);
  map.inputs[0].set(points.toReversed());
  for (const t of [0.3, 0.7]) {
    // A loop is compiled once it has run often.
    for (let run = 0; run < 200; run++) map.run(t + (199 - run));
    for (const [i, text] of TERMS.entries()) {
      const f = compiled(read(text));
      for (const [j, x] of points.entries()) {
        const wanted = f(x, t, points[10 - j]);
        expect(Math.abs(map.outputs[i][j] - wanted), text).toBeLessThanOrEqual(1e-14 * Math.abs(wanted));
      }
    }
  }
  workspace.release();
});

test.each(['exp(u)', 'log(u)', 'tanh(u)', 'cosh(u)', 'u^0.3', 'u^-2.5', 'u^21'])(
  'the SIMD code of %s is right over the whole range of doubles',
  (text) => {
    const sizes = [
      0,
      5e-324,
      1e-310,
      1e-9,
      1 - 1e-9,
      1,
      1 + 1e-9,
      709.7,
      710.4,
      745,
      Number.MAX_VALUE,
      Infinity,
    ];
    for (let k = -1500; k <= 1500; k++) sizes.push(1.6 ** k, 1.004 ** k);
    const values = [Number.NaN, ...sizes, ...sizes.map((size) => -size).filter((u) => u > -Infinity)];
    const workspace = borrowWorkspace();
    const map = new PointwiseMap([read(text)], [new Float64Array(values.length)], workspace);
    map.inputs[0].set(values);
    map.run(0);
    const f = compiled(read(text));
    // A power goes through its logarithm, whose rounding it magnifies.
    const wrong = values.filter((u, i) => {
      const [found, wanted] = [map.outputs[0][i], f(0, 0, u)];
      const slack = 4 * Number.EPSILON * (text.includes('^') ? 1 + Math.abs(Math.log(Math.abs(wanted))) : 1);
      return `${found}` !== `${wanted}` && !(Math.abs(found - wanted) <= slack * Math.abs(wanted) + 1e-323);
    });
    expect(wrong).toEqual([]);
    workspace.release();
  },
);

test('comparisons of t become stops', () => {
  const stops = (text) => findStops([read(text)], [0, 3.5]);
  expect(stops('u + if(t > 1 and t < 1.05, 20, 0)')).toEqual([1, 1.05]);
  expect(stops('mod(t, 1)')).toEqual([1, 2, 3]);
  expect(stops('if(u > t, 1, 0)')).toEqual([]);
  expect(stops('sign(cos(t))')[0]).toBeCloseTo(Math.PI / 2, 14);
});

test.each(['(u + x)*2 - (x - u)/2 - 2.5*u', '3*(u*x) - (2*u)*(x/4) + sin(u - u + x)', '-(u - 1) - (1 - u)'])(
  'collecting the terms of %s keeps its value and shortens it',
  (text) => {
    const [before, after] = [read(text), collectTerms(read(text))];
    expect(compiled(after)(0.7, 0, 1.3)).toBeCloseTo(compiled(before)(0.7, 0, 1.3), 14);
    expect(nodes([after]).length).toBeLessThan(nodes([before]).length);
  },
);

test('stops are found on both sides of t = 0', () => {
  expect(findStops([read('if(mod(t, 1) < 0.5, 1, 0)')], [-1, 1])).toEqual(
    expect.arrayContaining([-0.5, 0.5]),
  );
});
