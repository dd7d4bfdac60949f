/** Chooses and checks the space of a PDE. */

import { discretizeInterval } from '../automatic/interval.js';
import { DEFAULT_MAX_LENGTH, discretizeChebyshev } from '../chebyshev/space.js';
import { checkChoice, checkInteger, checkNumbers, checkRecord, expected, isList } from '../core/check.js';
import { InputError } from '../core/errors.js';
import type { Discretization, RunContext } from '../core/problem.js';
import { volume } from '../core/shape.js';
import { discretizeElements } from '../elements/elements.js';
import { DEFAULT_MAX_UNKNOWNS, Setting } from '../elements/setting.js';
import type { Equations, Evolution } from '../equation/evolution.js';
import { atEnds } from '../equation/point-conditions.js';
import { discretizeFourier } from '../fourier/system.js';
import { discretizeGrid } from '../grid/system.js';
import { couplingsAlong } from './at-start.js';
import { checkMemory } from './memory.js';

export type SpaceSpec =
  | 'auto'
  | { readonly kind: 'auto'; readonly maxUnknowns?: number }
  | {
      readonly kind: 'elements';
      readonly breaks?: { readonly x?: readonly number[] };
      readonly maxUnknowns?: number;
    }
  | { readonly kind: 'chebyshev'; readonly maxLength?: number }
  | { readonly kind?: 'grid' | 'fourier'; readonly n?: number | readonly number[] };

interface Discretizer {
  /** The kind of space, and its nodes. */
  readonly name: string;
  readonly gridNodes?: number;
  discretize(evolution: Evolution, context: RunContext): Discretization;
}

const LONGEST_SERIES = 2 ** 20;
const [FEWEST_UNKNOWNS, MOST_UNKNOWNS] = [18, 2 ** 22];
/** The default nodes along each axis in 1D, 2D and 3D. */
const DEFAULT_NODES = [256, 64, 32];

function chebyshev(space: Record<string, unknown>, { domain, periodic }: Equations): Discretizer {
  checkRecord(space, 'a Chebyshev space', ['kind', 'maxLength']);
  if (domain.length > 1 || periodic[0]) {
    throw new InputError(
      "the Chebyshev space serves one axis that is not periodic. Use space: { kind: 'grid', n: ... }.",
    );
  }
  const maxLength = checkInteger(space.maxLength ?? DEFAULT_MAX_LENGTH, 'space.maxLength', 8, LONGEST_SERIES);
  return {
    name: 'chebyshev',
    discretize: (evolution, context) =>
      discretizeChebyshev({ ...evolution, conditions: atEnds(evolution) }, maxLength, context),
  };
}

function readMaxUnknowns({ maxUnknowns = DEFAULT_MAX_UNKNOWNS }: Record<string, unknown>): number {
  return checkInteger(maxUnknowns, 'space.maxUnknowns', FEWEST_UNKNOWNS, MOST_UNKNOWNS);
}

function elements(
  space: Record<string, unknown>,
  { domain, periodic, fields, initial }: Equations,
): Discretizer {
  checkRecord(space, 'a space of elements', ['kind', 'breaks', 'maxUnknowns']);
  if (domain.length > 1 || periodic[0])
    throw new InputError(
      "elements serve one axis that is not periodic. Leave space out, or use kind: 'grid'.",
    );
  const nodal = initial.findIndex((data) => 'values' in data);
  if (nodal >= 0) {
    throw new InputError(
      `elements have no fixed nodes, so the initial data of ${fields[nodal]} cannot be a list of values. Give text or a function.`,
    );
  }
  const [[low, high]] = domain;
  const breaks = checkNumbers(
    checkRecord(space.breaks ?? {}, 'space.breaks', ['x']).x ?? [],
    'space.breaks.x',
  );
  const outside = breaks.find((x) => x < low || x > high);
  if (outside !== undefined)
    throw new InputError(`space.breaks.x holds ${outside}, outside the domain [${low}, ${high}]. Drop it.`);
  const options = { breaks, maxUnknowns: readMaxUnknowns(space) };
  return {
    name: 'elements',
    discretize: (evolution, context) =>
      discretizeElements(new Setting({ ...evolution, conditions: atEnds(evolution) }, options, context)),
  };
}

/** Only an interval has a choice. It keeps the name of the series that it starts from, and that `y` shows. */
function auto(space: Record<string, unknown>, problem: Equations): Discretizer {
  checkRecord(space, 'the automatic space', ['kind', 'maxUnknowns']);
  const maxUnknowns = readMaxUnknowns(space);
  const kind = naturalKind(problem, false);
  if (kind !== 'chebyshev') return SPACES[kind]({}, problem);
  return {
    name: kind,
    discretize: (evolution, context) =>
      discretizeInterval({ ...evolution, conditions: atEnds(evolution) }, maxUnknowns, context),
  };
}

/** The nodes along each axis: as given, or as many as the initial data have. */
function readShape(n: unknown, { domain, fields, initial }: Equations): number[] {
  const nodal = initial.flatMap((data, field) =>
    'values' in data ? [{ name: fields[field], shape: data.shape }] : [],
  );
  const given = n ?? nodal[0]?.shape ?? DEFAULT_NODES[domain.length - 1];
  if (isList(given) && given.length !== domain.length)
    throw expected('space.n', `one number, or a list of ${domain.length}`, given);
  const shape = domain.map((_, axis) =>
    isList(given)
      ? checkInteger(given[axis], `space.n[${axis}]`, 2, Number.MAX_SAFE_INTEGER)
      : checkInteger(given, 'space.n', 2, Number.MAX_SAFE_INTEGER),
  );
  const misfit = nodal.find((data) => `${data.shape}` !== `${shape}`);
  if (misfit) {
    throw new InputError(
      `the initial data of ${misfit.name} have the shape [${misfit.shape}], but the space has [${shape}] nodes. Make them agree.`,
    );
  }
  checkMemory(
    fields.length * volume(shape),
    `a grid of ${shape.join(' × ')} nodes`,
    'Lower space.n, or split a grid over more ranks with --mpi',
  );
  return shape;
}

function grid(space: Record<string, unknown>, problem: Equations): Discretizer {
  checkRecord(space, 'a grid', ['kind', 'n']);
  const shape = readShape(space.n, problem);
  return {
    name: `grid ${shape}`,
    gridNodes: shape.length > 1 ? volume(shape) : 0,
    discretize: (evolution, context) =>
      discretizeGrid(evolution, shape, context, () => couplingsAlong(evolution, shape, context.span[0])),
  };
}

function fourier(space: Record<string, unknown>, problem: Equations): Discretizer {
  checkRecord(space, 'a Fourier space', ['kind', 'n']);
  if (problem.periodic.includes(false)) {
    throw new InputError(
      "the Fourier space needs every axis in boundary to be 'periodic'. Otherwise use kind: 'grid'.",
    );
  }
  const shape = readShape(space.n, problem);
  return {
    name: `fourier ${shape}`,
    discretize: (evolution, context) => discretizeFourier(evolution, shape, context),
  };
}

const SPACES = { auto, chebyshev, elements, grid, fourier };

function naturalKind({ periodic }: Equations, hasNodes: boolean): 'chebyshev' | 'grid' | 'fourier' {
  if (!periodic.includes(false)) return 'fourier';
  return periodic.length > 1 || hasNodes ? 'grid' : 'chebyshev';
}

export function readSpace(value: unknown, problem: Equations): Discretizer {
  const given = Object.entries(checkRecord(value === 'auto' ? {} : (value ?? {}), 'space'));
  const space = Object.fromEntries(given.filter(([, setting]) => setting !== undefined));
  const chooses = Object.keys(space).every((key) => key === 'maxUnknowns');
  const kind = space.kind ?? (chooses ? 'auto' : naturalKind(problem, space.n !== undefined));
  return SPACES[checkChoice(kind, 'space.kind', Object.keys(SPACES) as (keyof typeof SPACES)[])](
    space,
    problem,
  );
}
