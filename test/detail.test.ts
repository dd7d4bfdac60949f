import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { save } from 'marchline/node';
import { expect, test } from 'vitest';
import { detailedAxis } from '../node/report/detail.js';
import { State } from '../src/core/state.js';
import { emptyStats } from '../src/core/stats.js';
import { piecewiseLayout } from './piecewise.js';
import { scratchFolder } from './tools.js';

const WIDTH = 1e-9;

/** A tent of a height, far thinner than the space between the default samples. */
function tent(t, place, height = 1) {
  const faces = [0, place - WIDTH, place, place + WIDTH, 1];
  const layout = piecewiseLayout(faces, (x) => height * Math.max(0, 1 - Math.abs(x - place) / WIDTH));
  return new State(t, new Float64Array(5), layout);
}

function saved(states, name) {
  const path = join(scratchFolder(), name);
  save({ states, final: states.at(-1), stats: emptyStats(), warnings: [] }, path);
  return readFileSync(path);
}

test('an axis gains the corners of each state, up to its limit', () => {
  const states = [tent(0, 0.3), tent(1, 0.7)];
  const corners = [0.3, 0.7].flatMap((place) => [place - WIDTH, place, place + WIDTH]);
  expect(detailedAxis([0, 1], states, ['u'], 100)).toEqual({ nodes: [0, ...corners, 1], complete: true });
  expect(detailedAxis([0, 1], states, ['u'], 4).complete).toBe(false);
});

test('a report and a picture show a thin peak, and no file builds a view', () => {
  const states = [tent(0, 0.30123), tent(1, 0.70123)];
  expect(saved(states, 'u.html').toString()).toMatch(/,0.30123,.*,0.70123,.*"range":\[0,1\]/);
  expect(saved([states[0]], 'u.png').equals(saved([tent(0, 0.30123, 0)], 'u.png'))).toBe(false);
  expect(saved(states, 'u.csv').toString().trim().split('\n').length).toBe(1 + 2 * 501);
  expect(states.map((state) => State.layoutOf(state).views)).toEqual([0, 0]);
});
