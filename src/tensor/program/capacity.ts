/**
 * A dynamic condition, R + c·u_t = 0, in Galerkin's form. R = 0 gives the flux in F, and the flux that u_t drives goes into
 * M, as the capacity of the side. σM − J is then the operator of a Robin condition whose leak grows with σ.
 */
import { show } from '../../core/check.js';
import { InputError } from '../../core/errors.js';
import { expandDerivatives, partial } from '../../equation/derivative.js';
import {
  constant,
  differentiated,
  div,
  type Expression,
  field as fieldOf,
  isOperation,
  mul,
  neg,
  ONE,
  power,
  scaled,
  sum,
  totalOrder,
  ZERO,
} from '../../equation/expression.js';
import { dependsOn, fieldsIn, leaves, ON_STATE, ON_TIME, shareCommonTerms } from '../../equation/traverse.js';
import type { Condition } from './conditions.js';
import type { EndValues } from './end.js';
import { FIXED } from './graph.js';
import type { Lowering } from './lowering.js';

/** In the equation of a field, outer·∂(flux) with a flux through the end of inner·u_t. */
export interface Capacity {
  readonly field: number;
  readonly end: EndValues;
  readonly outer: Expression;
  readonly inner: Expression;
}

/** The slope along the axis that a unit of u_t takes away. */
function lagOf(end: EndValues, { capacity, residual, field }: Condition): Expression {
  return capacity ? div(capacity, partial(residual, end.normalDerivative(field, 1))) : ZERO;
}

/** What a side's leak gains for each unit of σ; and then, for each axis, for each unit of minus the second derivative along it. */
export function leaksOf(end: EndValues, condition: Condition, dimensions: number): Expression[] {
  const { residual, field: index } = condition;
  const conductance = partial(residual, end.normalDerivative(index, 1));
  const spreads = Array.from({ length: dimensions }, (_, axis) =>
    neg(div(partial(residual, differentiated(fieldOf(index), axis, 2)), conductance)),
  );
  return [lagOf(end, condition), ...spreads].map((e) => scaled(end.normal, end.value(e)));
}

/** The factors of a product or a quotient, each with the exponent 1 or −1. */
function factorsIn(e: Expression, exponent = 1): [Expression, number][] {
  if (isOperation(e, 'neg')) return [[constant(-1), 1], ...factorsIn(e.args[0], exponent)];
  if (isOperation(e, 'mul')) return e.args.flatMap((arg) => factorsIn(arg, exponent));
  if (isOperation(e, 'div')) return [...factorsIn(e.args[0], exponent), ...factorsIn(e.args[1], -exponent)];
  return [[e, exponent]];
}

/** With the factors that cancel taken out, such as a conductivity that depends on the field. */
function cancelled(e: Expression): Expression {
  const exponents = new Map<Expression, number>();
  for (const [factor, exponent] of factorsIn(shareCommonTerms([e])[0]))
    exponents.set(factor, (exponents.get(factor) ?? 0) + exponent);
  return [...exponents].reduce<Expression>(
    (product, [factor, exponent]) =>
      exponent === 0 ? product : (exponent < 0 ? div : mul)(product, power(factor, Math.abs(exponent))),
    ONE,
  );
}

function capacitiesAt(
  lowering: Lowering,
  sides: readonly Expression[],
  end: EndValues,
  condition: Condition,
): Capacity[] {
  const { field, text } = condition;
  const { axis } = end;
  const readsSlope = (e: Expression): boolean =>
    fieldsIn([expandDerivatives(e)]).some(({ index, orders }) => index === field && orders[axis] > 0);
  const refusal = new InputError(`elements in a box cannot put ${show(text)} into their mass matrix.`);
  const shared = end.conditions.some((other) => other !== condition && readsSlope(other.residual));
  if (shared || lowering.orders[axis][field] !== 2) throw refusal;
  const lag = lagOf(end, condition);
  return [...lowering.derivatives].flatMap(([slot, flux]) => {
    if (flux.axis !== axis || !readsSlope(flux.of)) return [];
    const uses = sides.map((side) => leaves([side], 'load').find((array) => array.slot === slot));
    const array = uses[field];
    if (!array || flux.owner !== field || uses.some((use, row) => use && row !== field)) throw refusal;
    const diffusivity = partial(expandDerivatives(flux.of), end.normalDerivative(field, 1));
    const [outer, inner] = [partial(sides[field], array), cancelled(mul(diffusivity, lag))];
    const linear = fieldsIn([diffusivity, lag]).every((leaf) => totalOrder(leaf) === 0);
    const steady = leaves([outer, inner], 'parameter').length === 0;
    if (
      !(linear && steady) ||
      dependsOn(inner, ON_STATE | ON_TIME) ||
      lowering.graph.phaseOf([outer]) !== FIXED
    )
      throw refusal;
    return [{ field, end, outer, inner }];
  });
}

/** `sides` has each equation at the nodes. Throws `InputError` unless M can hold them all, and stay the same. */
export function capacitiesOf(lowering: Lowering, sides: readonly Expression[]): Capacity[] {
  return lowering.ends
    .flat()
    .flatMap((end) =>
      end.conditions.flatMap((one) => (one.capacity ? capacitiesAt(lowering, sides, end, one) : [])),
    );
}

/** What the sides add to M times some values of a field at the nodes. */
export function heldBySides(
  { graph }: Pick<Lowering, 'graph'>,
  capacities: readonly Capacity[],
  field: number,
  values: Expression,
): Expression {
  const parts = capacities
    .filter((one) => one.field === field)
    .map(({ end, outer, inner }) => {
      const { axis, side, site } = end;
      const flux = mul(inner, end.trace(values));
      return mul(outer, graph.product('nodes', axis, [[({ ends }) => ends[side].lift, site, flux]]));
    });
  return sum(parts);
}
