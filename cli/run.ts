/** `marchline run` */
import type { MethodName } from '../integrators/registry.js';
import { run } from '../node/run.js';
import { optional } from '../src/core/check.js';
import { SolveError } from '../src/core/errors.js';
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
}

export async function runCommand(given: string, flags: RunFlags): Promise<void> {
  const target = new Target(given, flags);
  const { problem, options } = target.load();
  const progress = new Progress((options.tspan ?? problem.tspan ?? [])[1]);
  // The first signal ends the run in good order. A second one finds no listener, and ends the process.
  const interrupt = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => interrupt.abort());
  try {
    const solution = await run(problem, {
      ...options,
      method: (flags.method as MethodName | undefined) ?? options.method,
      rtol: optional(flags.rtol, '--rtol', parseNumber) ?? options.rtol,
      snapshots: optional(flags.snapshots, '--snapshots', parseNumber),
      points: optional(flags.points, '--points', parseNumber),
      checkpointEvery: optional(flags.checkpointEvery, '--checkpoint-every', parseNumber),
      threads: optional(flags.threads, '--threads', parseNumber),
      out: flags.out,
      checkpoint: flags.checkpoint,
      resume: flags.resume,
      title: target.title,
      signal: interrupt.signal,
      onStep: ({ t }) => progress.update(t),
    }).finally(() => progress.stop());
    print(target.title, solution, flags.json);
  } catch (error) {
    if (error instanceof SolveError) print(target.title, error.partial, flags.json, error);
    throw error;
  }
}
