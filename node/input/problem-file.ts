/** A problem from a TOML or JSON file with the keys of a spec, and the options of `solve` under `solve`. */
import { dirname } from 'node:path';
import type { SolveOptions } from '../../integrators/driver/options.js';
import { METHOD_NAMES, METHODS } from '../../integrators/registry.js';
import { override } from '../../models/model.js';
import { checkChoice, checkRecord, isRecord } from '../../src/core/check.js';
import { InputError } from '../../src/core/errors.js';
import type { Problem } from '../../src/core/problem.js';
import { readDomain } from '../../src/problem/boundary.js';
import { type BvpSpec, readBvp } from '../../src/problem/bvp.js';
import { differentiatedNames } from '../../src/problem/equations.js';
import { ode, type TextOdeSpec } from '../../src/problem/ode.js';
import { type PdeSpec, pde } from '../../src/problem/pde.js';
import { checkTexts } from '../../src/problem/vocabulary.js';
import { Document } from './document.js';
import { loadInitial } from './initial-file.js';
import { readFrom } from './origins.js';

export interface FileOverrides {
  readonly parameters?: Readonly<Record<string, number>>;
  /** The nodes along each axis. A problem on an adaptive space moves to a grid. */
  readonly n?: number | readonly number[];
}

export interface ProblemFile {
  readonly problem: Problem;
  readonly options: SolveOptions;
}

/** Whether a space chooses its own nodes. */
function isAdaptive(space: unknown): boolean {
  const kind = isRecord(space) ? (space.kind ?? ('maxUnknowns' in space && 'auto')) : space;
  return kind === 'auto' || kind === 'chebyshev' || kind === 'elements';
}

/** The space of a spec with other counts of nodes. */
export function withNodes(spec: object, n: FileOverrides['n']): PdeSpec['space'] {
  if (n !== undefined && !isPde(spec)) throw new InputError('this is an ODE, and has no nodes for --n');
  const { space } = spec as PdeSpec;
  const kind = isRecord(space) && !isAdaptive(space) ? space.kind : undefined;
  return (n === undefined ? space : { kind, n }) as PdeSpec['space'];
}

export function isPde(spec: object): boolean {
  return 'domain' in spec || 'boundary' in spec || 'space' in spec;
}

/** A method is a name, or a table with its `name` and its options. */
export function readOptions(table: unknown): SolveOptions {
  const options = checkRecord(table ?? {}, 'solve');
  if (!isRecord(options.method)) return options;
  const { name, ...settings } = options.method;
  return {
    ...options,
    method: METHODS[checkChoice(name, 'method', METHOD_NAMES)](settings as Record<string, never>),
  };
}

/** A file that has been read. Errors in what it holds name it, and the line. */
export class SpecFile {
  private readonly document: Document;
  private readonly spec: Record<string, unknown>;

  constructor(path: string, text?: string) {
    this.document = new Document(path, text);
    this.spec = this.explaining(() => checkRecord(this.document.data, 'the file'));
  }

  get isBvp(): boolean {
    return 'conditions' in this.spec;
  }

  /** As the file gives it. A `Method` no longer shows its options. */
  get method(): unknown {
    return isRecord(this.spec.solve) ? this.spec.solve.method : undefined;
  }

  explaining<Result>(work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      throw error instanceof InputError ? this.document.locate(error) : error;
    }
  }

  bvp({ parameters }: FileOverrides): BvpSpec {
    const spec = override(this.spec as unknown as BvpSpec, { parameters });
    this.explaining(() => readBvp(spec));
    return readFrom(spec, [this.document.path]);
  }

  problem({ parameters, n }: FileOverrides): ProblemFile {
    if (this.isBvp)
      throw new InputError(
        `${this.document.path} has conditions, so it is a boundary value problem. Use "marchline steady".`,
      );
    const { solve, ...given } = this.spec;
    const spec = override(given as unknown as PdeSpec, { parameters, space: withNodes(given, n) });
    const options = this.explaining(() => readOptions(solve));
    const tspan = options.tspan ?? spec.tspan;
    const files = [this.document.path];
    if (!isPde(spec)) {
      return {
        problem: readFrom(
          this.explaining(() => ode({ ...(spec as TextOdeSpec), tspan })),
          files,
        ),
        options,
      };
    }
    const [domain, [field]] = this.explaining(
      () =>
        [
          readDomain(spec.domain),
          differentiatedNames(checkTexts(spec.equations, 'equations'), 't', spec),
        ] as const,
    );
    const hasNodes = (spec.space !== undefined && !isAdaptive(spec.space)) || spec.boundary?.x === 'periodic';
    const initial = loadInitial(spec.initial, field, {
      folder: dirname(this.document.path),
      domain,
      hasNodes,
      files,
    }) as PdeSpec['initial'];
    return {
      problem: readFrom(
        this.explaining(() => pde({ ...spec, initial, tspan })),
        files,
      ),
      options,
    };
  }
}

export function readProblem(path: string, overrides: FileOverrides = {}): ProblemFile {
  checkRecord(overrides, 'the overrides', ['parameters', 'n']);
  return new SpecFile(path).problem(overrides);
}
