import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { models } from 'marchline';
import { run } from 'marchline/node';
import { expect, test } from 'vitest';
import { fingerprintOf, readCheckpoint, writeCheckpoint } from '../node/checkpoint.js';
import { State } from '../src/core/state.js';
import { piecewiseLayout } from './piecewise.js';
import { scratchFolder } from './tools.js';

const FIXTURE = 'test/fixtures/heat-format-2.checkpoint';

/** A copy of a checkpoint with one change to its head, and a checksum that fits. */
function edited(source, from, to) {
  const text = readFileSync(source, 'latin1').slice(0, -32);
  expect(text).toMatch(from);
  const body = Buffer.from(text.replace(from, to), 'latin1');
  const path = join(scratchFolder(), 'c');
  writeFileSync(path, Buffer.concat([body, createHash('sha256').update(body).digest()]));
  return path;
}

test('format 2 resumes', async () => {
  const { times, final } = await run(models.heat(), { resume: FIXTURE });
  const mode = (k) => Math.exp(-0.1 * (k * Math.PI) ** 2) * Math.sin(0.3 * k * Math.PI);
  expect(times[0]).toBe(0.04);
  expect(final.value('u', 0.3)).toBeCloseTo(mode(1) + mode(3) / 2, 6);
});

test('only format 1 fixes the kind of space', () => {
  const [first, second] = ['test/fixtures/heat-format-1.checkpoint', FIXTURE].map(
    (path) => readCheckpoint(path, models.heat()).resolution,
  );
  expect([first.kind, first.fixedKind, second.kind, second.fixedKind]).toEqual([
    'chebyshev',
    true,
    'chebyshev',
    undefined,
  ]);
});

test('a mesh is kept to the last bit, with the raw unknowns', () => {
  const layout = piecewiseLayout([0, 1 / 3, 1 / 3 + 1e-12, 1], () => 0);
  const [path, y] = [join(scratchFolder(), 'c'), Float64Array.of(1, Math.PI, -1e-300, 4)];
  writeCheckpoint(path, fingerprintOf(models.heat()), new State(0.5, y, layout), 2);
  expect(readCheckpoint(path, models.heat())).toEqual({
    path,
    t: 0.5,
    end: 2,
    y,
    resolution: layout.resolution,
  });
  expect(layout.views).toBe(0);
});

test.each([
  [/checkpoint 2/, 'checkpoint 3', /format 3, from a later marchline/],
  [/checkpoint 2/, 'checkpoint x', /names no format/],
  [/\{"f/, '{f', /is damaged: its second line is not JSON. Resume from another/],
  [/"t":0.04/, '"t":null', /t must be a finite number/],
  [/"unknowns":\d+/, '"unknowns":1e12', /names 1000000000000 unknowns/],
  [/"resolution"/, '"other"', /resolution is missing/],
  [/chebyshev/, 'splines', /unknown resolution.kind "splines"/],
  [/chebyshev/, 'elements', /do not agree/],
  [/chebyshev/, 'ode', /does not fit/],
  [/"count":\d+/, '"count":3', /do not agree/],
  [/"count":\d+/, '"faces":[0,1,0.5]', /faces must be two or more increasing numbers/],
  [/"offsets":\[0/, '"offsets":[1', /offsets must be whole numbers from 0/],
])('a head in which %s became %s is refused', async (from, to, message) => {
  await expect(run(models.heat(), { resume: edited(FIXTURE, from, to) })).rejects.toThrow(message);
});

test('a resolution other than that of a fixed grid is refused', async () => {
  const [problem, checkpoint] = [models.heat3d({ space: { n: [3, 4, 5] } }), join(scratchFolder(), 'c')];
  await run(problem, { checkpoint });
  const resume = edited(checkpoint, '{"count":3},{"count":4}', '{"count":4},{"count":3}');
  await expect(run(problem, { resume })).rejects.toThrow(/does not fit the space/);
});
