/** A run as the command line does it: snapshots stream to files, and checkpoints let it be resumed. */
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { stepsWith } from '../integrators/solve.js';
import {
  checkInteger,
  checkNumbers,
  checkPair,
  checkPositive,
  checkRecord,
  expected,
  optional,
} from '../src/core/check.js';
import { InputError, SolveError } from '../src/core/errors.js';
import { Problem } from '../src/core/problem.js';
import type { Solution } from '../src/core/solution.js';
import { evenlySpaced, type State } from '../src/core/state.js';
import { emptyStats } from '../src/core/stats.js';
import { type Checkpoint, fingerprintOf, readCheckpoint, writeCheckpoint } from './checkpoint.js';
import { checkOutputs, checkWritable, DEFAULT_POINTS, Outputs, setAside } from './output/open.js';
import { type ThreadedOptions, withThreads } from './solve.js';

export interface RunOptions extends ThreadedOptions {
  /** Files whose extensions pick their formats. */
  readonly out?: string | readonly string[];
  /** The evenly spaced times written to them, unless `saveAt` lists the times. */
  readonly snapshots?: number;
  /** The evenly spaced points at which a Chebyshev series is sampled for them. */
  readonly points?: number;
  readonly title?: string;
  readonly checkpoint?: string;
  /** The least seconds between checkpoints. */
  readonly checkpointEvery?: number;
  /** A checkpoint to go on from. The start of `tspan` is then its time. */
  readonly resume?: string;
}

/** By the number of axes. */
const DEFAULT_SNAPSHOTS = [201, 101, 51, 11];
const DEFAULT_CHECKPOINT_SECONDS = 1;
/** Checkpoints are spaced further apart where they would take more than one part in this many of the time. */
const CHECKPOINT_SHARE = 50;
/** Milliseconds between the turns given to the event loop, so that signals and timers are served. */
const TURN = 50;

function checkPath(value: unknown, name: string): string {
  if (typeof value === 'string' && value !== '') return value;
  throw expected(name, 'the path of a file', value);
}

/** The span, and the times to write. A resumed run keeps to the times that an unbroken one would have written. */
function schedule(
  problem: Problem,
  options: RunOptions,
  from: Checkpoint | undefined,
): { tspan: number[]; saveAt: number[] } {
  const [origin, end] = checkPair(
    options.tspan ?? problem.tspan ?? (from && [from.t, from.end]),
    'tspan',
    '[t0, t1]',
  );
  const start = from?.t ?? origin;
  if ((end - start) * (end - origin) < 0) {
    throw new InputError(`the checkpoint is at t = ${start}, beyond the end ${end}. Give a later end time.`);
  }
  const { dimensions } = Problem.modelOf(problem).description;
  const count = checkInteger(options.snapshots ?? DEFAULT_SNAPSHOTS[dimensions], 'snapshots', 2, 1e7);
  const times =
    optional(options.saveAt, 'saveAt', checkNumbers) ??
    (options.out?.length ? evenlySpaced(origin, end, count) : [start, end]);
  return {
    tspan: [start, end],
    saveAt: from ? [start, ...times.filter((t) => (t - start) * (end - origin) > 0)] : times,
  };
}

/** Returns a function that writes a checkpoint when one is due, or at once. */
function checkpointer(
  problem: Problem,
  end: number,
  options: RunOptions,
): (state: State, now: boolean) => void {
  const interval =
    1000 * checkPositive(options.checkpointEvery ?? DEFAULT_CHECKPOINT_SECONDS, 'checkpointEvery');
  const path = optional(options.checkpoint, 'checkpoint', checkPath);
  if (path === undefined) return () => {};
  if ([options.out ?? []].flat().some((out) => resolve(out) === resolve(path)))
    throw new InputError(`${path} is named as both an output and the checkpoint`);
  for (const name of [path, `${path}.partial`]) checkWritable(name);
  const fingerprint = fingerprintOf(problem);
  let due = performance.now() + interval;
  return ({ t, y }, now) => {
    const began = performance.now();
    if (began < due && !now) return;
    writeCheckpoint(path, fingerprint, { t, y, end });
    due = performance.now() + Math.max(interval, CHECKPOINT_SHARE * (performance.now() - began));
  };
}

/**
 * Like `solve`, but it lets the event loop turn, so that `signal` can fire. With `out`, the saved states go to the
 * files, and the solution keeps only the first. A run that fails leaves its files whole, up to its last state.
 */
export async function run(problem: Problem, options: RunOptions = {}): Promise<Solution> {
  checkRecord(options, 'the options');
  const {
    out = [],
    snapshots,
    points = DEFAULT_POINTS,
    title = 'marchline',
    checkpoint,
    checkpointEvery,
    resume,
    ...rest
  } = options;
  const paths = [out].flat().map((path) => checkPath(path, 'out'));
  checkOutputs(paths);
  checkInteger(points, 'points', 2, 1e7);
  const from =
    resume === undefined ? undefined : readCheckpoint(checkPath(resume, 'resume'), fingerprintOf(problem));
  const { tspan, saveAt } = schedule(problem, options, from);
  const keep = checkpointer(problem, tspan[1], options);
  const { equations } = Problem.modelOf(problem).description;
  let outputs: Outputs | undefined;
  const [solveOptions, hooks] = withThreads(problem, { ...rest, tspan, saveAt });
  const generator = stepsWith(problem, solveOptions, {
    ...hooks,
    restore: from?.y,
    begin(state, warn) {
      for (const path of from ? paths.filter((name) => existsSync(name)) : [])
        warn(path, `The earlier ${path} was moved to ${setAside(path)}.`);
      outputs = new Outputs(paths, { title, equations, snapshots: saveAt.length + 1, points }, state);
      outputs.step(state);
    },
    save: paths.length > 0 ? (state) => outputs?.write(state) : undefined,
  });
  const finish = (solution: Solution, failure?: string): Solution => {
    // A run that fails before it has a consistent state must not replace a good checkpoint.
    if (outputs) keep(solution.final, true);
    if (solution.final.t !== tspan[1]) outputs?.write(solution.final);
    outputs?.close({ stats: solution.stats, warnings: solution.warnings, failure });
    return solution;
  };
  try {
    for (let turn = performance.now() + TURN; ; ) {
      const next = generator.next();
      if (next.done) return finish(next.value);
      outputs?.step(next.value);
      keep(next.value, false);
      if (performance.now() < turn) continue;
      await setImmediate();
      turn = performance.now() + TURN;
    }
  } catch (error) {
    if (error instanceof SolveError) finish(error.partial, error.message);
    else outputs?.close({ stats: emptyStats(), warnings: [], failure: String(error) });
    throw error;
  } finally {
    generator.return(undefined as never);
  }
}
