/** Reads the initial data of a spec. */

import type { NdArray } from 'ndarray';
import { checkFinite, expected, isList, isRecord, listed } from '../core/check.js';
import { InputError } from '../core/errors.js';
import { expandDerivatives } from '../equation/derivative.js';
import type { InitialData, NodalData } from '../equation/evolution.js';
import { call, constant, coordinate, type Expression } from '../equation/expression.js';
import type { NumericFunction } from '../equation/operators.js';
import type { Scope } from '../equation/scope.js';
import { type Source, textError, whole } from '../equation/source.js';
import { leaves } from '../equation/traverse.js';
import { UserFunction } from '../equation/user-function.js';
import { differentiatedNames } from './equations.js';
import type { TextSpec } from './vocabulary.js';

/** A number, text, a function of the coordinates, or values at the nodes. */
export type InitialValue =
  number | string | ((...coordinates: number[]) => number) | NdArray | ArrayLike<number>;

export function isNdArray(value: unknown): value is NdArray {
  return isRecord(value) && Array.isArray(value.shape) && typeof value.get === 'function';
}

/** The name, the data and the label of each field. */
export function namedInitial(
  spec: TextSpec & { readonly initial: unknown },
  equations: readonly Source[],
): [string, unknown, string][] {
  const { initial } = spec;
  if (equations.length === 0) throw expected('equations', 'at least one equation', []);
  if (isRecord(initial) && !isNdArray(initial))
    return Object.entries(initial).map(([name, value]) => [name, value, `initial.${name}`]);
  if (initial === undefined) throw expected('initial', 'a number, text, a function or an ndarray', initial);
  const names = differentiatedNames(equations, 't', spec);
  if (equations.length === 1 && names.length > 0) return [[names[0], initial, 'initial']];
  if (equations.length === 1) {
    throw new InputError(
      'equations[0] has no time derivative. Write it as "u_t = ...", where u names the field.',
    );
  }
  throw new InputError(`initial must name each of the fields (${listed(names)}), as { u: ..., v: ... }`);
}

export function readNodal(array: NdArray, label: string): NodalData {
  const shape = [...array.shape];
  const index = shape.map(() => 0);
  const values = new Float64Array(array.size).map(() => {
    const value = array.get(...index);
    if (!Number.isFinite(value)) checkFinite(value, `${label}[${index}]`);
    for (let axis = shape.length - 1; axis >= 0 && ++index[axis] === shape[axis]; axis--) index[axis] = 0;
    return value;
  });
  return { values, shape };
}

/** An expression that names no field. */
export function readData(scope: Scope, source: Source): Expression {
  const expression = scope.expression(source);
  if (leaves([expression], 'field').length === 0) return expandDerivatives(expression);
  throw textError(
    source,
    whole(source),
    'a field',
    'Initial data cannot depend on the fields; use definitions.',
  );
}

export function readInitial(scope: Scope, value: unknown, label: string): InitialData {
  const { domain } = scope.vocabulary;
  if (typeof value === 'number') return constant(checkFinite(value, label));
  if (typeof value === 'string') return readData(scope, { text: value, label });
  if (typeof value === 'function') {
    const coordinates = domain.map((_, axis) => coordinate(axis));
    return call(UserFunction.guarded(label, value as NumericFunction, domain), coordinates);
  }
  let data: NodalData;
  if (isNdArray(value)) data = readNodal(value, label);
  else if (isList(value)) {
    data = {
      values: Float64Array.from(value, (item, i) => checkFinite(item, `${label}[${i}]`)),
      shape: [value.length],
    };
  } else throw expected(label, 'a number, text, a function or an ndarray', value);
  if (data.shape.length === domain.length && data.shape.every((extent) => extent > 1)) return data;
  throw new InputError(
    `${label} has the shape [${data.shape}]; it needs two or more values along each axis of the domain`,
  );
}
