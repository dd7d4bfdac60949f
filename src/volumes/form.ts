/** Takes the equations apart into what crosses the faces of a cell, what is carried through it, and the rest. */
import { show } from '../core/check.js';
import { InputError } from '../core/errors.js';
import { expandDerivatives, partial } from '../equation/derivative.js';
import type { Evolution } from '../equation/evolution.js';
import {
  add,
  differentiated,
  div,
  type Expression,
  field,
  isOperation,
  isZero,
  mul,
  neg,
  ONE,
  type Parameter,
  parameter,
  totalOrder,
  withArguments,
  ZERO,
} from '../equation/expression.js';
import {
  annotate,
  dependsOn,
  fieldsIn,
  fold,
  leafKey,
  ON_SPACE,
  ON_STATE,
  shareCommonTerms,
  substitute,
} from '../equation/traverse.js';
import { guarded } from './algebra.js';
import { type Derived, withoutDerived } from './derived.js';

/** factor·d(whole), along one axis. */
export interface Flux {
  readonly row: number;
  readonly factor: Expression;
  readonly whole: Expression;
  /** What is left of it where the row's own field is level. A constraint has none. */
  readonly carried: Expression;
  /** Whether the two differ. */
  readonly diffuses: boolean;
  /** Set for the one flux of a row that takes its damping, so that what it conserves stays conserved. */
  readonly damped: boolean;
}

/** factor·d(column), along one axis, where the factor varies. */
export interface Drift {
  readonly row: number;
  readonly column: number;
  readonly factor: Expression;
}

export interface AxisForm {
  readonly fluxes: readonly Flux[];
  readonly drifts: readonly Drift[];
}

export interface Form {
  /** Without its derived fields. */
  readonly evolution: Evolution;
  readonly derived: Derived;
  /** The inverse of the size of each field, which the system keeps up to date. */
  readonly units: readonly Parameter[];
  readonly axes: readonly AxisForm[];
  /** For each field, the terms that are evaluated at the centres. They hold no dx(…). */
  readonly rests: readonly Expression[];
}

interface Term {
  readonly axis: number;
  readonly factor: Expression;
  readonly flux: Expression;
}

function takenApart(rhs: Expression): { terms: Term[]; rest: Expression } {
  const holds = annotate<boolean>([rhs], (node, args) => node.kind === 'derivative' || args.includes(true));
  const terms: Term[] = [];
  let rest = ZERO;
  const waiting: [e: Expression, factor: Expression][] = [[rhs, ONE]];
  for (const [e, factor] of waiting) {
    const [a, b] = 'args' in e ? e.args : [];
    if (e.kind === 'derivative') terms.push({ axis: e.axis, factor, flux: a });
    else if (!holds(e)) rest = add(rest, mul(factor, e));
    else if (isOperation(e, 'add')) waiting.push([a, factor], [b, factor]);
    else if (isOperation(e, 'sub')) waiting.push([a, factor], [b, neg(factor)]);
    else if (isOperation(e, 'neg')) waiting.push([a, neg(factor)]);
    else if (isOperation(e, 'mul') && holds(a) !== holds(b))
      waiting.push(holds(a) ? [a, mul(factor, b)] : [b, mul(factor, a)]);
    else if (isOperation(e, 'div') && !holds(b)) waiting.push([a, div(factor, b)]);
    else rest = add(rest, mul(factor, expandDerivatives(e)));
  }
  return { terms, rest };
}

/** With every derivative of one field at zero. */
export function levelled(flux: Expression, index: number): Expression {
  return fold<Expression>(flux, (node, args) => {
    const slope = node.kind === 'derivative' || (node.kind === 'field' && totalOrder(node) > 0);
    return slope && fieldsIn([node]).some((leaf) => leaf.index === index) ? ZERO : withArguments(node, args);
  });
}

/** Terms with one factor become one flux, and a factor that is uniform goes inside. */
function gathered(terms: readonly Term[], row: number, constraint: boolean, outer: Expression): Flux[] {
  const factors = shareCommonTerms(terms.map(({ factor }) => factor));
  const groups = new Map<Expression, Expression>();
  for (const [i, { flux }] of terms.entries()) {
    const uniform = !dependsOn(factors[i], ON_SPACE | ON_STATE);
    const key = uniform ? ONE : factors[i];
    groups.set(key, add(groups.get(key) ?? ZERO, uniform ? mul(factors[i], flux) : flux));
  }
  const fluxes = [...groups].map(([factor, whole]) => {
    const carried = constraint ? ZERO : levelled(whole, row);
    return { row, factor, whole, carried, diffuses: carried !== whole };
  });
  const damped = fluxes.find(
    ({ factor, carried }) => dependsOn(carried, ON_STATE) && !dependsOn(factor, ON_STATE),
  );
  return fluxes.map((flux) => ({ ...flux, factor: mul(outer, flux.factor), damped: flux === damped }));
}

function refusal(name: string, cause: string): InputError {
  return new InputError(
    `volumes cannot serve the equation for ${show(name)}, since ${cause}. Leave space out.`,
  );
}

export function formOf(given: Evolution): Form {
  const [evolution, derived] = withoutDerived(given);
  const { equations, fields, domain } = evolution;
  const units = fields.map((name) => parameter(`the unit of ${name}`, 1));
  const axes = domain.map(() => ({ fluxes: [] as Flux[], drifts: [] as Drift[] }));
  const evolving = [...equations.keys()].filter((index) => !equations[index].constraint);
  const rests = equations.map(({ rhs, constraint, stored }, row) => {
    const held = fieldsIn([expandDerivatives(rhs)]);
    if (held.some((leaf) => totalOrder(leaf) > 2))
      throw refusal(fields[row], 'it has a derivative of an order over 2');
    const diffuses = held.some((leaf) => leaf.index === row && totalOrder(leaf) === 2);
    // A capacity stays outside all that crosses the faces, so that its integral by the field is conserved.
    const [written, outer] =
      stored && isOperation(rhs, 'div') ? [rhs.args[0], div(ONE, rhs.args[1])] : [rhs, ONE];
    let { terms, rest } = takenApart(guarded(written, units));
    for (const column of constraint ? [] : [row, ...evolving.filter((index) => index !== row)]) {
      for (const axis of domain.keys()) {
        const slope = differentiated(field(column), axis);
        const factor = partial(rest, slope);
        const steered = fieldsIn([factor]).filter(
          (leaf) => totalOrder(leaf) > 0 && evolving.includes(leaf.index),
        );
        const curved = steered.some((leaf) => leaf.index === column || column !== row);
        if (curved && column === row && !diffuses)
          throw refusal(fields[row], 'it is not linear in its own slope');
        if (curved || isZero(factor)) continue;
        rest = substitute(rest, (leaf) => (leafKey(leaf) === leafKey(slope) ? ZERO : undefined));
        if (dependsOn(factor, (1 << axis) | ON_STATE))
          axes[axis].drifts.push({ row, column, factor: mul(outer, factor) });
        else terms = [...terms, { axis, factor: ONE, flux: mul(factor, field(column)) }];
      }
    }
    for (const [axis, { fluxes }] of axes.entries())
      fluxes.push(
        ...gathered(
          terms.filter((term) => term.axis === axis),
          row,
          constraint,
          outer,
        ),
      );
    return mul(outer, rest);
  });
  return { evolution, derived, units, axes, rests };
}

/** The field of a system whose equation holds a product that is no flux, and so leaves the speed of a shock undefined. */
export function unconserved({ axes, evolution }: Form): string | undefined {
  const drifts = axes.flatMap((axis) => axis.drifts);
  const moving = new Set(axes.flatMap(({ fluxes }) => [...fluxes, ...drifts]).map(({ row }) => row));
  const found = drifts.find(({ column, factor }) =>
    fieldsIn([factor]).some(
      (leaf) =>
        leaf.index !== column &&
        totalOrder(leaf) === 0 &&
        moving.has(leaf.index) &&
        !evolution.equations[leaf.index].constraint,
    ),
  );
  return found && evolution.fields[found.row];
}
