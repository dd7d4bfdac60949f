import { expect, test } from 'vitest';
import { marchline } from './tools.js';

test('run shows a plot, values and the work', () => {
  const { status, stdout } = marchline('run', 'burgers');
  expect(status).toBe(0);
  expect(stdout).toMatch(/│.*\*[\s\S]*u\(0\.7\) = 0\.218637[\s\S]*\d+ steps/);
});

test('run takes parameters and an end time, and prints JSON', () => {
  const result = JSON.parse(
    marchline(...'run heat --set kappa=2 --t-end 0.5 --atol 1e-12 --json'.split(' ')).stdout,
  );
  const exact = Math.exp(-(Math.PI ** 2)) * Math.sin(Math.PI * result.axes[0][5]);
  expect(result.t).toBe(0.5);
  expect(result.fields.u[5] / exact).toBeCloseTo(1, 4);
});

test('steady finds the steady state', () => {
  expect(marchline('steady', 'bratu', '--set', 'beta=0.875').stdout).toMatch(
    /steady, with residual[\s\S]*u\(-0\.8\) = 0\.35058891/,
  );
});

test('compare prints a table, or JSON', () => {
  const args = ['compare', 'robertson', '--method', 'radau,dopri5', '--rtol', '1e-4'];
  expect(marchline(...args).stdout).toMatch(
    /radau +1e-4 +\d.*\ndopri5 +1e-4 +failed: .*too stiff[\s\S]*Stiffness/,
  );
  expect(JSON.parse(marchline(...args, '--json').stdout).rows.map((row) => row.method)).toEqual([
    'radau',
    'dopri5',
  ]);
});

test('list names the models', () => {
  expect(marchline('list').stdout).toMatch(/burgers[\s\S]*brusselator[\s\S]*Methods: radau/);
});

test.each([
  ['run burger', 2, /Did you mean "burgers"/],
  ['run heat --rtol tight', 2, /--rtol must be a finite number/],
  ['run heat --fast', 2, /unknown option/],
  ['run bratu --set beta=2 --rtol 1e-3', 1, /SolveError: at t = 0\.679/],
])('"%s" exits with %i and no stack trace', (line, code, message) => {
  const { status, stderr } = marchline(...line.split(' '));
  expect(status).toBe(code);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/\n\s+at /);
});

test.each([
  'run allen-cahn.toml --t-end 1',
  'run cooling-rod.toml',
  'run gray-scott.json --t-end 1 --n 16',
  'steady blasius.toml',
])('the example in "%s" is solved', (line) => {
  const [command, file, ...flags] = line.split(' ');
  const { status, stdout } = marchline(command, `examples/problems/${file}`, ...flags);
  expect([status, stdout]).toEqual([0, expect.stringMatching(/\d+ right-hand sides/)]);
});
