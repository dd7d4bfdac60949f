import { models, solve } from 'marchline';
import { expect, test } from 'vitest';

/** The problems of the race, each with its `atol` at an `rtol` of 1e-4. */
const RACED = {
  burgers: [models.burgers({ space: { n: 4000 } }), 1e-6],
  bratu: [models.bratu3d(), 1e-6],
  heat: [models.heat3d(), 0.03],
};
const COUNTERS = ['rhsEvaluations', 'factorizations', 'linearSolves', 'krylovIterations'];

test.each([
  ['burgers', 'bdf', [47, 18, 45, 0]],
  ['burgers', 'radau', [89, 20, 54, 0]],
  ['burgers', 'waveform', [189, 8, 100, 68]],
  ['bratu', 'bdf', [166, 66, 164, 104]],
  ['bratu', 'radau', [274, 111, 169, 260]],
  ['bratu', 'waveform', [321, 18, 145, 427]],
  ['heat', 'bdf', [151, 44, 149, 188]],
  ['heat', 'radau', [277, 84, 174, 391]],
  ['heat', 'waveform', [860, 48, 450, 1411]],
])('on %s, the work of %s stays within 15 percent of %j', (name, method, counts) => {
  const [problem, atol] = RACED[name];
  const { stats } = solve(problem, { method, rtol: 1e-4, atol });
  for (const [i, counter] of COUNTERS.entries())
    expect(stats[counter], counter).toBeLessThanOrEqual(1.15 * counts[i]);
});
