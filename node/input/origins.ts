/** The files that a problem was read from, so that its results are not written over them. */
import { resolve } from 'node:path';
import { Problem } from '../../src/core/problem.js';
import type { Reader } from '../../src/core/reading.js';
import { State } from '../../src/core/state.js';

/** By the reader of expressions, which a problem written as text shares with all its states. */
const origins = new WeakMap<Reader, readonly string[]>();

/** Returns the problem. */
export function readFrom(problem: Problem, paths: readonly string[]): Problem {
  const { reader } = Problem.modelOf(problem);
  const absolute = paths.map((path) => resolve(path));
  if (reader) origins.set(reader, absolute);
  return problem;
}

export function inputsOf(source: Problem | State): readonly string[] {
  const reader = source instanceof State ? State.readerOf(source) : Problem.modelOf(source).reader;
  return (reader && origins.get(reader)) ?? [];
}
