/** Reads the ranges that fields must stay in. */
import { guarded } from '../bounds/guard.js';
import { unknownsOf } from '../bounds/limits.js';
import { checkRecord, expected, isList, unknownName } from '../core/check.js';
import { InputError } from '../core/errors.js';
import type { Interval } from '../core/state.js';
import type { Plain } from '../lowering/draft.js';
import { declaredNames, numbersOf, type TextSpec, unknownsName } from './vocabulary.js';

/** For some of the fields, `[low, high]`. An end may be text in the parameters; an open one is infinite or `null`. */
export type BoundsSpec = Readonly<Record<string, readonly (number | string | null)[] | undefined>>;

const FORM = 'two ends, [low, high], of which one may be infinite or null';

function readEnds(spec: TextSpec, value: unknown, label: string): Interval {
  if (!isList(value) || value.length !== 2) throw expected(label, FORM, value);
  const [low, high] = Array.from(value, (end: unknown, side) => {
    const [, sign, word] = (typeof end === 'string' && /^\s*([+-]?)(inf|Infinity)\s*$/.exec(end)) || [];
    if (word && !declaredNames(spec).includes(word)) return sign === '-' ? -Infinity : Infinity;
    const number = end === null ? (side ? Infinity : -Infinity) : numbersOf(spec)(end, `${label}[${side}]`);
    if (typeof number === 'number' && !Number.isNaN(number)) return number;
    throw expected(`${label}[${side}]`, 'a number, text in the parameters, or null', end);
  });
  if (low < high) return [low, high];
  throw new InputError(`${label} is [${low}, ${high}], which leaves no room. Give the lower end first.`);
}

/** `shown` has the fields that users see. The bounds of the unknowns of time alone come after those of all fields. */
export function withBounds(
  form: Plain,
  spec: TextSpec & { readonly bounds?: unknown },
  shown: readonly string[],
): Plain {
  if (spec.bounds === undefined) return form;
  const { fields } = unknownsOf(form);
  const known = [...shown, ...fields.slice(form.fields.length)];
  const bounds: (Interval | undefined)[] = fields.map(() => undefined);
  for (const [key, value] of Object.entries(checkRecord(spec.bounds, 'bounds'))) {
    const name = unknownsName(key);
    if (!known.includes(name)) throw unknownName('field', key, known, 'bounds');
    if (value !== undefined) bounds[fields.indexOf(name)] = readEnds(spec, value, `bounds.${key}`);
  }
  return guarded({ ...form, bounds });
}
