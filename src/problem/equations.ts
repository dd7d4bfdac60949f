/** Reads the equations of a spec, and gives each field its own. */

import { counted, isRecord, listed, show } from '../core/check.js';
import { InputError } from '../core/errors.js';
import { match } from '../core/matching.js';
import { partial } from '../equation/derivative.js';
import type { Equation } from '../equation/evolution.js';
import { div, type Expression, isZero, neg, sub, ZERO } from '../equation/expression.js';
import type { Scope } from '../equation/scope.js';
import { type Source, textError, whole } from '../equation/source.js';
import { canonicalName, tokenize } from '../equation/tokens.js';
import { fieldsIn, nodes, substitute } from '../equation/traverse.js';
import type { TextSpec } from './vocabulary.js';

/** The names that the texts differentiate, as u' or with a subscript of the variable, and that the spec does not declare. */
export function differentiatedNames(
  sources: readonly Source[],
  variable: 't' | 'x',
  spec: TextSpec,
): string[] {
  const declared = [spec.parameters, spec.definitions, spec.functions]
    .flatMap((table) => (isRecord(table) ? Object.keys(table) : []))
    .map(canonicalName);
  const names = sources.flatMap((source) =>
    tokenize(source).flatMap(({ kind, text }, i, tokens) => {
      if (kind !== 'name' || declared.includes(text)) return [];
      return tokens[i + 1].text === "'"
        ? [text]
        : (new RegExp(`^(.+)_${variable}+$`, 'u').exec(text)?.slice(1) ?? []);
    }),
  );
  return [...new Set(names)].filter((name) => !declared.includes(name));
}

/** The field that an equation evolves, or -1 for a constraint, and its right-hand side. */
function readEquation(scope: Scope, source: Source): [field: number, rhs: Expression] {
  const [left, right] = scope.equation(source);
  const residual = sub(right, left);
  const rates = fieldsIn([residual], 'rate');
  const refuse = (cause: string, remedy: string): InputError =>
    textError(source, whole(source), cause, remedy);
  if (rates.length === 0) {
    if (isZero(left) || isZero(right)) return [-1, residual];
    throw refuse('no time derivative', 'Write "u_t = ..." to evolve a field, or "0 = ..." for a constraint.');
  }
  const remedy = 'Solve each equation for the time derivative of one field: "u_t = ...".';
  if (rates.length > 1 || rates[0].orders.some((order) => order > 0)) {
    throw refuse('a mixed or a second time derivative', remedy);
  }
  const [rate] = rates;
  const inner = nodes([residual]).filter((node) => node.kind === 'derivative');
  const factor = partial(residual, rate);
  if (fieldsIn([factor, ...inner], 'rate').length > 0 || isZero(factor)) {
    throw refuse('a time derivative inside a function or a power', remedy);
  }
  const rest = substitute(residual, (leaf) =>
    leaf.kind === 'field' && leaf.role === 'rate' ? ZERO : undefined,
  );
  return [rate.index, div(rest, neg(factor))];
}

/** The equations in the order of the fields. A constraint stands for a field that has no other equation. */
export function readEquations(scope: Scope, sources: readonly Source[]): Equation[] {
  const { fields } = scope.vocabulary;
  const equations: (Equation | undefined)[] = fields.map(() => undefined);
  const constraints: Expression[] = [];
  for (const source of sources) {
    const [field, rhs] = readEquation(scope, source);
    if (field < 0) constraints.push(rhs);
    else if (!equations[field]) equations[field] = { rhs, constraint: false };
    else
      throw textError(
        source,
        whole(source),
        `a second equation for ${fields[field]}`,
        'Give each field one.',
      );
  }
  const free = [...fields.keys()].filter((field) => !equations[field]);
  const names = listed(free.map((field) => fields[field]));
  if (free.length !== constraints.length) {
    const remedy =
      free.length > constraints.length ? `Add an equation for ${names}.` : 'List every field in initial.';
    throw new InputError(
      `initial names ${counted(fields.length, 'field')} (${listed(fields)}), but the spec has ${counted(sources.length, 'equation')}. ${remedy}`,
    );
  }
  const mentions = constraints.map((rhs) => fieldsIn([rhs]).map((leaf) => leaf.index));
  const chosen = match(free.length, constraints.length, (slot, item) => mentions[item].includes(free[slot]));
  for (const [slot, field] of free.entries()) {
    if (chosen[slot] < 0) {
      throw new InputError(
        `no constraint determines ${show(fields[field])}, so the index is more than 1. Differentiate the constraint ` +
          'in time until that field appears in it.',
      );
    }
    equations[field] = { rhs: constraints[chosen[slot]], constraint: true };
  }
  return equations as Equation[];
}
