/** From the flags that all commands share to a problem. */
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { checkOptions } from '../integrators/options.js';
import { CATALOG, type ModelName, models } from '../models/catalog.js';
import { type FileOverrides, type ProblemFile, SpecFile, withNodes } from '../node/input/problem-file.js';
import { checkChoice, expected, optional } from '../src/core/check.js';
import { InputError } from '../src/core/errors.js';
import { Problem } from '../src/core/problem.js';
import type { BvpSpec } from '../src/problem/bvp.js';

export interface ProblemFlags {
  readonly set?: readonly string[];
  readonly n?: string;
  readonly atol?: string;
  readonly tEnd?: string;
  readonly out?: readonly string[];
  readonly json?: boolean;
}

export function parseNumber(text: string | undefined, name: string): number {
  const value = text?.trim() ? Number(text) : Number.NaN;
  if (Number.isFinite(value)) return value;
  throw expected(name, 'a finite number, such as 0.5 or 1e-6', text);
}

function parseAssignment(text: string): [string, number] {
  const [, name, value] = /^([^=]+)=(.*)$/.exec(text) ?? [];
  if (name === undefined) throw expected('--set', 'name=value, such as nu=1e-3', text);
  return [name.trim(), parseNumber(value, `the value of ${name.trim()}`)];
}

/** A model or a problem file, with what the flags change in it. */
export class Target {
  readonly title: string;
  private readonly file: SpecFile | undefined;
  private readonly overrides: FileOverrides;

  constructor(
    given: string,
    private readonly flags: ProblemFlags,
  ) {
    const isFile = !Object.hasOwn(CATALOG, given) && (/[./\\]/.test(given) || existsSync(given));
    this.file = isFile ? new SpecFile(given) : undefined;
    this.title = isFile ? basename(given) : checkChoice(given, 'model', Object.keys(CATALOG));
    const counts = flags.n?.split(',').map((count) => parseNumber(count, '--n'));
    this.overrides = {
      parameters: Object.fromEntries((flags.set ?? []).map(parseAssignment)),
      n: counts?.length === 1 ? counts[0] : counts,
    };
  }

  /** The spec, if this is a boundary value problem. */
  bvp(): BvpSpec | undefined {
    return this.file?.isBvp ? this.file.bvp(this.overrides) : undefined;
  }

  /** The problem, and its options under those of the flags. */
  load(): ProblemFile {
    const { problem, options } = this.file?.problem(this.overrides) ?? { problem: this.model(), options: {} };
    // Checked apart from the flags, so that an error can name its line.
    this.file?.explaining(() =>
      checkOptions(Problem.modelOf(problem), {
        ...options,
        tspan: problem.tspan ?? [0, 1],
        saveAt: problem.tspan && options.saveAt,
      }),
    );
    const end = optional(this.flags.tEnd, '--t-end', parseNumber);
    const start = problem.tspan?.[0] ?? 0;
    const atol = optional(this.flags.atol, '--atol', parseNumber) ?? options.atol;
    if (end === undefined) return { problem, options: { ...options, atol } };
    const saveAt = options.saveAt && [
      ...Array.from(options.saveAt).filter((t) => (t - start) * (end - t) >= 0),
      end,
    ];
    return { problem, options: { ...options, atol, saveAt, tspan: [start, end] } };
  }

  private model(): Problem {
    const name = this.title as ModelName;
    const { spec } = CATALOG[name];
    const { parameters, n } = this.overrides;
    if ('domain' in spec)
      return (models[name] as typeof models.burgers)({ parameters, space: withNodes(spec.space, n) });
    if (n === undefined) return models[name]({ parameters });
    throw new InputError(`${name} is an ODE, and has no nodes for --n`);
  }
}
