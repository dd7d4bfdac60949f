/** Checks the names that a spec declares, and makes the scope in which its text is read. */

import { checkFinite, checkFunction, checkPair, checkRecord, expected, show } from '../core/check.js';
import { InputError } from '../core/errors.js';
import { AXIS_NAMES, type Interval } from '../core/state.js';
import type { NumericFunction } from '../equation/operators.js';
import { Scope, type Vocabulary } from '../equation/scope.js';
import type { Source } from '../equation/source.js';
import { canonicalName, isName } from '../equation/tokens.js';

/** The part of a spec that gives names their meaning. */
export interface TextSpec {
  /** `u_t = ...` for each field, or `0 = ...` for a constraint. */
  readonly equations: string | readonly string[];
  readonly parameters?: Readonly<Record<string, number>>;
  /** Named expressions, such as `{ k: 'u/300' }`. */
  readonly definitions?: Readonly<Record<string, string | number>>;
  /** JavaScript functions of numbers, callable from the text. */
  readonly functions?: Readonly<Record<string, (...args: number[]) => number>>;
}

/** The most fields of a PDE, and components of an ODE as text. */
const MAX_FIELDS = 100;
const MAX_COMPONENTS = 10_000;

export const TEXT_KEYS = ['equations', 'parameters', 'definitions', 'functions'];

export function checkSpan(value: unknown): [number, number] | undefined {
  return value === undefined ? undefined : checkPair(value, 'tspan', '[t0, t1]');
}

export function checkText(value: unknown, label: string): Source {
  if (typeof value === 'string') return { text: value, label };
  if (typeof value === 'number') return { text: `${checkFinite(value, label)}`, label };
  throw expected(label, 'a number or text', value);
}

/** One string or a list of them. */
export function checkTexts(value: unknown, label: string): Source[] {
  const list: unknown = typeof value === 'string' ? [value] : value;
  if (!Array.isArray(list)) throw expected(label, 'an equation as text, or a list of them', value);
  return Array.from(list, (item: unknown, i) => {
    if (typeof item !== 'string') throw expected(`${label}[${i}]`, 'an equation as text', item);
    return { text: item, label: `${label}[${i}]` };
  });
}

export function makeScope(
  spec: TextSpec,
  fields: readonly string[],
  domain: readonly Interval[],
  { steady, varying }: Pick<Vocabulary, 'steady' | 'varying'> = {},
): Scope {
  const most = domain.length > 0 ? MAX_FIELDS : MAX_COMPONENTS;
  if (fields.length > most)
    throw new InputError(
      `the spec has ${fields.length} fields, and the limit is ${most}. Give a larger system to ode as a function, rhs.`,
    );
  const axes = AXIS_NAMES.slice(0, domain.length);
  const owners = new Map<string, string>([
    ...(steady ? [] : [['t', 'the time'] as const]),
    ['pi', 'a built-in constant'],
    ['and', 'an operator'],
    ['or', 'an operator'],
    ...axes.map((axis) => [axis, 'a coordinate'] as const),
  ]);
  const declare = (given: string, kind: string): string => {
    if (!isName(given)) {
      throw new InputError(
        `${show(given)} cannot name a ${kind}. Use letters, digits and _, and start with a letter.`,
      );
    }
    const name = canonicalName(given);
    const [, stem] = /^(.+)_[txyz]+$/u.exec(name) ?? [];
    const owner = owners.get(name) ?? (stem && fields.includes(stem) ? `a derivative of ${stem}` : undefined);
    if (owner) throw new InputError(`the ${kind} ${show(given)} has the name of ${owner}. Rename it.`);
    owners.set(name, `a ${kind}`);
    return name;
  };
  const table = <T>(
    key: string,
    given: unknown,
    check: (value: unknown, name: string) => T,
  ): Map<string, T> =>
    new Map(
      Object.entries(checkRecord(given ?? {}, key)).map(([name, value]) => [
        declare(name, key.slice(0, -1)),
        check(value, `${key}.${name}`),
      ]),
    );
  return new Scope({
    domain,
    steady,
    varying,
    fields: fields.map((name) => declare(name, 'field')),
    parameters: table('parameters', spec.parameters, checkFinite),
    definitions: table('definitions', spec.definitions, checkText),
    functions: table('functions', spec.functions, (value, name) =>
      checkFunction(value as NumericFunction, name),
    ),
  });
}
