import { readFileSync } from 'node:fs';
import { InputError, SolveError } from 'marchline';
import { expect } from 'vitest';
import { METHOD_NAMES } from '../integrators/registry.js';
import { emptyStats } from '../src/core/stats.js';
import { PlainWorkspace } from '../src/kernels/plain-workspace.js';

export function references(name) {
  return JSON.parse(readFileSync(new URL(`references/${name}.json`, import.meta.url), 'utf8')).cases;
}

/** A seeded source of numbers in [−1, 1). */
export function random(seed) {
  let state = seed;
  return () => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return state / 2 ** 31 - 1;
  };
}

export function maxDifference(a, b) {
  expect(a.length).toBe(b.length);
  return Array.from(a).reduce((largest, value, i) => Math.max(largest, Math.abs(value - b[i])), 0);
}

/** The largest error of a 1D field at 101 points, and the largest exact value. */
export function errorOf(state, exact, field = 'u') {
  const [[low, high]] = state.domain;
  const points = Array.from({ length: 101 }, (_, i) => low + ((high - low) * i) / 100);
  const wanted = points.map((x) => exact(x, state.t));
  const error = maxDifference(
    points.map((x) => state.value(field, x)),
    wanted,
  );
  return { error, size: Math.max(...wanted.map(Math.abs)) };
}

function caught(type, action) {
  try {
    action();
  } catch (error) {
    if (error instanceof type) return error;
    throw error;
  }
  throw new Error(`no ${type.name} was thrown`);
}

export const refusal = (action) => caught(InputError, action).message;
export const failure = (action) => caught(SolveError, action);

/** What a run would lend to a space. */
export function runContext({ rtol = 1e-8, fields = 1, workspace = new PlainWorkspace() } = {}) {
  const tolerance = { rtol, atol: new Float64Array(fields).fill(rtol) };
  return { workspace, stats: emptyStats(), tolerance, span: [0, 1], warn() {} };
}

/** Those that serve stiff problems and a singular mass matrix. */
export const IMPLICIT_METHODS = METHOD_NAMES.filter((name) => name !== 'dopri5' && name !== 'rkc');

/** A zero of f between two places where its signs differ. */
export function root(f, low, high) {
  const middle = (low + high) / 2;
  if (high - low < 1e-14) return middle;
  return f(middle) * f(low) > 0 ? root(f, middle, high) : root(f, low, middle);
}
