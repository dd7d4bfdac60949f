import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { run } from 'marchline/node';
import { describe, expect, test } from 'vitest';
import { readCheckpoint } from '../node/checkpoint.js';
import { erfc } from '../src/equation/special.js';
import {
  doubts,
  FRONT,
  frontError,
  LATE_LAYER,
  onInterval,
  SHOCK,
  SHOCK_VALUES,
  settledWall,
  solved,
  WALL,
  worstError,
} from './interval-support.js';
import { maxDifference } from './support.js';
import { marchline, scratchFolder } from './tools.js';

const LAYER = { equations: 'u_t = 1e-8*u_xx', boundary: { x: ['u = 1', 'u_x = 0'] }, initial: 0 };
const layerError = (state) => worstError(state, (x, t) => erfc(x / (2e-4 * Math.sqrt(t))), [0, 1e-3]);
const SPACES = [['auto'], [{ kind: 'elements' }]];

/** Runs to a time, and from the checkpoint there to the end. */
async function inTwoParts(spec, middle, end, options = {}) {
  const [problem, checkpoint] = [onInterval(spec), join(scratchFolder(), 'c')];
  const first = await run(problem, { tspan: [0, middle], checkpoint, maxSteps: 5000, ...options });
  const { resolution } = readCheckpoint(checkpoint, problem);
  const second = await run(problem, { tspan: [0, end], resume: checkpoint, maxSteps: 5000 });
  return { first, second, resolution };
}

describe('checkpoints', () => {
  test.each(SPACES)('a thin layer resumes on its mesh, with space %j', async (space) => {
    const { first, second, resolution } = await inTwoParts({ ...LAYER, space }, 0.25, 1);
    expect([resolution.kind, second.times[0], second.warnings]).toEqual(['elements', 0.25, []]);
    expect(second.states[0].value('u', 1e-4)).toBeCloseTo(first.final.value('u', 1e-4), 10);
    expect(layerError(second.final)).toBeLessThan(1e-5);
  });

  test.each(SPACES)('a run that stops while its mesh moves resumes, with space %j', async (space) => {
    const events = [{ when: (state) => state.t - 0.55, terminal: true }];
    const { first, second } = await inTwoParts({ ...FRONT, space }, 1, 1, { events });
    expect(first.stats.steps).toBeLessThan(60);
    expect(second.times[0]).toBeCloseTo(0.55, 10);
    expect(Math.max(...second.states.map(frontError))).toBeLessThan(1e-5);
  });

  test('a run that fails while its mesh moves resumes from its last step', async () => {
    const [problem, checkpoint] = [onInterval(FRONT), join(scratchFolder(), 'c')];
    const onStep = ({ t }) => {
      if (t > 0.4) throw new Error('the disk is full');
    };
    await expect(run(problem, { tspan: [0, 1], checkpoint, onStep })).rejects.toThrow(/disk is full/);
    const { states, final } = await run(problem, { resume: checkpoint, maxSteps: 5000 });
    expect([states[0].t > 0.2, final.t]).toEqual([true, 1]);
    expect(Math.max(...states.map(frontError))).toBeLessThan(1e-5);
  });

  test.each([
    [0.05, 'chebyshev'],
    [0.5, 'elements'],
  ])('a shock saved at t = %f, on the space %s, ends right', async (middle, kind) => {
    const { second, resolution } = await inTwoParts(SHOCK, middle, 1);
    expect([resolution.kind, second.final.space.kind]).toEqual([kind, 'elements']);
    for (const [x, value] of SHOCK_VALUES) expect(second.final.value('u', x)).toBeCloseTo(value, 5);
  });

  test('a run saved just as its end is heated resumes into the layer', async () => {
    const { second } = await inTwoParts(LATE_LAYER, 1, 2);
    expect(second.final.value('u', 1e-5)).toBeCloseTo(erfc(0.5), 5);
  });

  test('a field of order 4 resumes, although the space stores more fields than the problem has', async () => {
    const hinged = ['u = 0', 'u_xx = 0'];
    const spec = {
      equations: 'u_t = -u_xxxx',
      boundary: { x: [hinged, hinged] },
      initial: 'sin(pi*x)',
      space: { kind: 'elements' },
    };
    const { second, resolution } = await inTwoParts(spec, 0.004, 0.01);
    expect(resolution.offsets.length).toBeGreaterThan(2);
    expect(second.final.value('u', 0.5)).toBeCloseTo(Math.exp(-0.01 * Math.PI ** 4), 6);
  });

  test('a file of format 2 with a mesh resumes', async () => {
    const [problem, resume] = [onInterval(LAYER), 'test/fixtures/layer-format-2.checkpoint'];
    const { kind, axes } = readCheckpoint(resume, problem).resolution;
    expect([kind, axes[0].faces[0], axes[0].faces.at(-1)]).toEqual(['elements', 0, 1]);
    const { times, states } = await run(problem, { tspan: [0, 1], resume });
    expect(times).toEqual([0.25, 1]);
    expect(Math.max(...states.map(layerError))).toBeLessThan(1e-5);
  });
});

describe('verify', () => {
  test.each(SPACES)('it measures the error inside a thin layer, with space %j', (space) => {
    const solution = solved({ ...LAYER, space }, 1, { verify: true, rtol: 1e-4 });
    const ratio = solution.error.u / layerError(solution.final);
    expect(ratio).toBeGreaterThan(0.5);
    expect(ratio).toBeLessThan(2);
    expect(doubts(solution)).toEqual([]);
  });

  test('it measures the error at a front that has moved', () => {
    const { error, final } = solved(FRONT, 1, { verify: true, rtol: 1e-5 });
    expect(error.u / frontError(final)).toBeGreaterThan(0.5);
    expect(error.u / frontError(final)).toBeLessThan(2);
  });

  test('it does not vouch for a run that had too few unknowns', () => {
    const { error, warnings } = solved({ ...LAYER, space: { kind: 'auto', maxUnknowns: 50 } }, 1, {
      verify: true,
    });
    expect(error.u).toBeGreaterThan(1e-2);
    expect(warnings.at(-1)).toMatch(/estimated error may be too small.*maxUnknowns = 50/);
  });
});

describe('the command line, on a wall of two materials', () => {
  function wallFile() {
    const folder = scratchFolder();
    const file = join(folder, 'wall.toml');
    writeFileSync(
      file,
      `equations = "u_t = dx(if(x < 0.37, 1, k)*u_x)"
initial = "${WALL.initial}"
parameters = { k = 0.01 }
domain = { x = [0, 1] }
boundary = { x = ["u = 0", "u = 1"] }
solve = { tspan = [0, 2000] }
`,
    );
    return { folder, file };
  }
  const rowsOf = (path) =>
    readFileSync(path, 'utf8')
      .trim()
      .split('\n')
      .slice(1)
      .map((line) => line.split(',').map(Number));

  test('run prints values, and writes data at 501 even points', () => {
    const { folder, file } = wallFile();
    const out = join(folder, 'wall.csv');
    const { status, stdout, stderr } = marchline('run', file, '--out', out, '--snapshots', '3');
    expect([status, stdout]).toEqual([0, expect.stringMatching(/u\(0\.5\) = 0\.21098/)]);
    expect(stderr).not.toMatch(/warning/i);
    const rows = rowsOf(out);
    expect(rows.length).toBe(3 * 501);
    const last = rows.slice(-501);
    expect(
      maxDifference(
        last.map(([, x]) => x),
        last.map((_, i) => i / 500),
      ),
    ).toBeLessThan(1e-12);
    expect(
      maxDifference(
        last.map(([, , u]) => u),
        last.map(([, x]) => settledWall(x)),
      ),
    ).toBeLessThan(1e-6);
  });

  test('--json has the solution at its axes, and with --verify the error', () => {
    const { status, stdout } = marchline('run', wallFile().file, '--json', '--verify');
    const { t, axes, fields, warnings, error } = JSON.parse(stdout);
    expect([status, t, warnings]).toEqual([0, 2000, []]);
    expect(maxDifference(fields.u, Object.values(axes)[0].map(settledWall))).toBeLessThan(1e-6);
    expect(error.u).toBeLessThan(1e-6);
  });

  test('--resume goes on from a mesh, and --points sets the samples', () => {
    const { folder, file } = wallFile();
    const [checkpoint, out] = [join(folder, 'c'), join(folder, 'wall.csv')];
    expect(marchline('run', file, '--t-end', '1', '--checkpoint', checkpoint).status).toBe(0);
    expect(marchline('run', file, '--resume', checkpoint, '--out', out, '--points', '101').status).toBe(0);
    const last = rowsOf(out).filter(([t]) => t === 2000);
    expect(last.length).toBe(101);
    expect(last[37][2]).toBeCloseTo(0.37 / 63.37, 8);
  });

  test('a sweep over the second conductivity gives each wall its own profile', () => {
    const { folder, file } = wallFile();
    const out = join(folder, 'results');
    const flags = [
      '--vary',
      'k=0.01,1,5',
      '--out',
      out,
      '--format',
      'csv',
      '--snapshots',
      '2',
      '--workers',
      '1',
    ];
    expect(marchline('sweep', file, ...flags).status).toBe(0);
    for (const k of [0.01, 1, 5]) {
      const [, x, u] = rowsOf(join(out, `k=${k}.csv`))[501 + 185];
      expect(maxDifference([x, u], [0.37, 0.37 / (0.37 + 0.63 / k)])).toBeLessThan(1e-6);
    }
  });
});
