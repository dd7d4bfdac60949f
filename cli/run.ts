/** `marchline run` */

import type { SolveOptions } from '../integrators/options.js';
import type { MethodName } from '../integrators/registry.js';
import { joinRanks } from '../node/mpi/party.js';
import { ALONE } from '../node/party.js';
import { type RunOptions, runWith } from '../node/run.js';
import { optional } from '../src/core/check.js';
import { InputError, SolveError } from '../src/core/errors.js';
import { Problem } from '../src/core/problem.js';
import { type ProblemFlags, parseNumber, Target } from './flags.js';
import { Progress } from './progress.js';
import { print } from './summary.js';

export interface RunFlags extends ProblemFlags {
  readonly method?: string;
  readonly rtol?: string;
  readonly snapshots?: string;
  readonly points?: string;
  readonly checkpoint?: string;
  readonly checkpointEvery?: string;
  readonly resume?: string;
  readonly threads?: string;
  readonly mpi?: boolean;
}

/** A problem's own options, under the flags that `run` and `sweep` share. */
export function runOptions(flags: RunFlags, options: SolveOptions): RunOptions {
  return {
    ...options,
    method: (flags.method as MethodName | undefined) ?? options.method,
    rtol: optional(flags.rtol, '--rtol', parseNumber) ?? options.rtol,
    snapshots: optional(flags.snapshots, '--snapshots', parseNumber),
    points: optional(flags.points, '--points', parseNumber),
    threads: optional(flags.threads, '--threads', parseNumber),
  };
}

/** The first signal ends the work in good order. A second one finds no listener, and ends the process. */
export function interruption(): AbortSignal {
  const interrupt = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => interrupt.abort());
  return interrupt.signal;
}

function prepare(
  given: string,
  flags: RunFlags,
): { problem: Problem; options: RunOptions & { title: string } } {
  const target = new Target(given, flags);
  const { problem, options } = target.load();
  if (flags.mpi && Problem.modelOf(problem).description.gridNodes === 0) {
    throw new InputError(
      `--mpi splits finite-difference grids in 2D and 3D, and ${target.title} is not on one. Give it a space of ` +
        'kind "grid", or leave out --mpi.',
    );
  }
  return {
    problem,
    options: {
      // Ranks have the cores already.
      ...runOptions({ threads: flags.mpi ? '1' : undefined, ...flags }, options),
      checkpointEvery: optional(flags.checkpointEvery, '--checkpoint-every', parseNumber),
      out: flags.out,
      checkpoint: flags.checkpoint,
      resume: flags.resume,
      title: target.title,
    },
  };
}

export async function runCommand(given: string, flags: RunFlags): Promise<void> {
  const party = flags.mpi ? await joinRanks() : ALONE;
  const { problem, options } = await party.together(() => prepare(given, flags));
  const progress = party.leads ? new Progress((options.tspan ?? problem.tspan ?? [])[1]) : undefined;
  try {
    const solution = await runWith(party, problem, {
      ...options,
      signal: interruption(),
      onStep: progress && (({ t }) => progress.update(t)),
    }).finally(() => progress?.stop());
    if (party.leads) print(options.title, solution, flags.json);
  } catch (error) {
    if (party.leads && error instanceof SolveError) print(options.title, error.partial, flags.json, error);
    throw error;
  }
}
