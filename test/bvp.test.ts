import { readFileSync } from 'node:fs';
import { continueBvp, solveBvp } from 'marchline';
import { describe, expect, test } from 'vitest';
import { failure, maxDifference, refusal } from './support.js';

const { cases, constants } = JSON.parse(
  readFileSync(new URL('references/bvp.json', import.meta.url), 'utf8'),
);
const specOf = ({ equation, domain, conditions }) => ({
  equations: equation,
  domain: { x: domain },
  conditions: conditions.split(', '),
});
const valuesOf = (result, points) => points.map((x) => result.value('u', x));
const named = (name) => cases.find((entry) => entry.name === name);

describe.each([{}, { globalization: 'dogleg' }, { globalization: 'backtracking' }, { precision: 'mixed' }])(
  'with %j',
  (options) => {
    test.each(cases)('$name converges from the default guess', (entry) => {
      const result = solveBvp(specOf(entry), options);
      expect(result.residual).toBeLessThan(1e-11);
      expect(result.warnings).toEqual([]);
      if (!entry.severalSolutions)
        expect(maxDifference(valuesOf(result, entry.points), entry.u)).toBeLessThan(1e-11);
    });
  },
);

test.each(cases.filter((entry) => entry.severalSolutions))(
  '$name reaches the stored solution from a guess beside it',
  (entry) => {
    // Five stored values make no guess. So find their branch from a rough shape, and start again beside it.
    const starts = [undefined, entry.anotherSolution.guess, '1 - 2/(1 + exp(6.3 - x)^2)'].flatMap((guess) => {
      try {
        return solveBvp({ ...specOf(entry), guess });
      } catch {
        return [];
      }
    });
    const near = starts.find((start) => maxDifference(valuesOf(start, entry.points), entry.u) < 1e-3);
    const guess = (x) => near.value('u', x) + 0.01 * Math.sin(x);
    expect(
      maxDifference(valuesOf(solveBvp({ ...specOf(entry), guess }), entry.points), entry.u),
    ).toBeLessThan(1e-11);
  },
);

test.each(['almost-banded', 'finite-difference', 'diagonal'])(
  'the preconditioner %s gives the same solution',
  (preconditioner) => {
    const entry = named('birkisson-1');
    expect(
      maxDifference(valuesOf(solveBvp(specOf(entry), { preconditioner }), entry.points), entry.u),
    ).toBeLessThan(1e-12);
  },
);

test('a tolerance bounds the residual, and saves work', () => {
  const [loose, tight] = [{ tolerance: 1e-5 }, {}].map((options) =>
    solveBvp(specOf(named('sawtooth')), options),
  );
  expect(loose.residual).toBeLessThan(1e-5);
  expect(loose.y.length).toBeLessThan(tight.y.length / 1.5);
  expect(loose.value('u', -0.2)).toBeCloseTo(tight.value('u', -0.2), 5);
});

const unit = { domain: { x: [0, 1] } };

test.each([
  ['first order', { equations: "u' = u", conditions: 'u(0) = 1' }, Math.exp],
  [
    'an interior point',
    { equations: 'u_xx = u', conditions: ["u'(0.3) = exp(0.3)", "u''(0.6) = exp(0.6)"] },
    Math.exp,
  ],
  [
    'a nonlinear condition',
    { equations: "u'' = u", conditions: ["u'(0) = u(0)", 'u(1)^3 = exp(3)'] },
    Math.exp,
  ],
  ['an integral', { equations: "u'' = u", conditions: ['u(0) = 1', 'integral(x*u) = 1'] }, Math.exp],
  ['a system', { equations: ["v' = -u", "u' = v"], conditions: ['u(0) = 0', 'v(1) = cos(1)'] }, Math.sin],
  [
    'two ends in one condition',
    { equations: "u'' - u = -(1 + 4*pi^2)*cos(2*pi*x)", conditions: ['u(0) = u(1)', "u'(0) = u'(1)"] },
    (x) => Math.cos(2 * Math.PI * x),
  ],
  [
    'an algebraic field',
    { equations: ["u' = w", 'w = 2*u'], conditions: 'u(0) = 1', guess: { w: 0 } },
    (x) => Math.exp(2 * x),
  ],
  [
    'an eigenvalue',
    {
      equations: ["u'' = -k*u", "k' = 0"],
      conditions: ['u(0) = 0', 'u(1) = 0', 'integral(u^2) = 1/2'],
      guess: { u: '4*x*(1 - x)', k: 8 },
    },
    (x) => Math.sin(Math.PI * x),
  ],
  [
    'the solution zero',
    { equations: "u'' = u + u^3", conditions: ['u(0) = 0', 'u(1) = 0'], guess: 'sin(pi*x)' },
    () => 0,
  ],
])('a problem with %s is solved', (_, spec, exact) => {
  const result = solveBvp({ ...unit, ...spec });
  expect(maxDifference(valuesOf(result, [0, 0.4, 1]), [0, 0.4, 1].map(exact))).toBeLessThan(1e-12);
  expect(result.fields).toHaveLength([spec.equations].flat().length);
});

test.each([
  [{ conditions: ['u(0) = 0'] }, /1 condition, but the equations need 2/],
  [{ conditions: ['u(0) = 0', 'u(2) = 0'] }, /no fixed point of the domain/],
  [{ conditions: ['u(0) = 0', 'u = 0'] }, /Say where/],
  [{ conditions: ['u(0) = 0', 'v(1) = 0'] }, /unknown name "v"/],
  [{ equations: "u'' = t" }, /unknown name "t"/],
  [{ equations: "u'' = v'" }, /1 equation for 2 fields/],
])('the spec %j is refused', (change, message) => {
  expect(
    refusal(() =>
      solveBvp({ ...unit, equations: "u'' = u", conditions: ['u(0) = 0', 'u(1) = 1'], ...change }),
    ),
  ).toMatch(message);
});

describe('Bratu', () => {
  const bratu = (beta, source = 'exp(u)') => ({
    ...specOf(named('bratu')),
    equations: `u'' + beta*${source} = 0`,
    parameters: { beta },
  });

  test('has no solution at beta = 0.9, and says so', () => {
    expect(failure(() => solveBvp(bratu(0.9))).message).toMatch(
      /no solution was found.*last residual was \d/,
    );
  });

  test('is continued to exactly its target', () => {
    const { final, path } = continueBvp(bratu(0.1), { parameter: 'beta', to: 0.875 });
    expect([path[0].parameter, final.parameter, path.at(-1)]).toEqual([0.1, 0.875, final]);
    expect(maxDifference(valuesOf(final, named('bratu').points), named('bratu').u)).toBeLessThan(1e-11);
  });

  test.each([0, 0.5])('from %f passes its fold, finds it, and says that the path turns back', (start) => {
    const error = failure(() => continueBvp(bratu(start), { parameter: 'beta', to: 0.9 }));
    const { states } = error.partial;
    const fold = states.find((point) => point.fold);
    expect(error).toMatchObject({
      code: 'turned-back',
      message: expect.stringMatching(/fold at beta = 0\.87845767/),
    });
    expect(fold.parameter).toBeCloseTo(constants.bratuFold.value, 9);
    expect(fold.value('u', 0)).toBeCloseTo(constants.bratuFold.uAtZero, 4);
    expect(states.at(-1).value('u', 0)).toBeGreaterThan(3);
  });

  test('with a saturating source passes two folds to its target', () => {
    const { final, path } = continueBvp(bratu(0.5, 'exp(u/(1 + u/5))'), { parameter: 'beta', to: 3 });
    expect([final.parameter, path.filter((point) => point.fold).length]).toEqual([3, 2]);
  });
});

test('the sawtooth is continued to a thin corner', () => {
  const spec = { ...specOf(named('sawtooth')), equations: "eps*u'' + u'^2 = 1", parameters: { eps: 0.05 } };
  expect(continueBvp(spec, { parameter: 'eps', to: 1e-3 }).final.value('u', -0.2)).toBeCloseTo(
    1e-3 * Math.LN2,
    12,
  );
});
