/**
 * How far the polynomials of a field that diffuses are from meeting each other and their conditions, in units of that
 * field. A layer that is far thinner than an element hardly moves its nodes, and shows only here.
 */
import { partial } from '../../equation/derivative.js';
import {
  add,
  apply,
  div,
  type Expression,
  field,
  isZero,
  type Load,
  mul,
  scaled,
  sum,
  ZERO,
} from '../../equation/expression.js';
import { leaves } from '../../equation/traverse.js';
import { PENALTY } from '../basis/elements.js';
import { type Site, STATE } from './graph.js';
import type { Lowering } from './lowering.js';

export interface Gap {
  readonly field: number;
  readonly site: Exclude<Site, 'nodes'>;
  readonly array: Load;
}

const magnitude = (e: Expression): Expression => apply('abs', e);

/** What is continuous may be a multiple of the field, as in dx(k*dx(u/K)). Nothing ties a side that does not conduct. */
function atJoints(lowering: Lowering, row: number, axis: number, side: Expression): Expression {
  const fluxes = leaves([side], 'load').flatMap(({ slot }) => {
    const flux = lowering.derivatives.get(slot);
    return flux?.axis === axis && flux.owner === row && flux.level === 1 ? [flux] : [];
  });
  const [gradient] = fluxes
    .flatMap((flux) => lowering.gradientsIn(flux))
    .filter(([inner]) => inner.owner === row);
  if (!gradient) return magnitude(lowering.jump(axis, lowering.fields[row]));
  const [potential, diffusivity] = gradient;
  const [below, above] = lowering.stiffness(axis, diffusivity).map(magnitude);
  const kink =
    fluxes.length > 1
      ? ZERO
      : div(scaled(PENALTY, magnitude(lowering.jump(axis, fluxes[0].values))), add(below, above));
  const unit = scaled(
    0.5,
    sum(lowering.beside(axis, partial(potential.values, lowering.fields[row])).map(magnitude)),
  );
  const gap = div(add(magnitude(lowering.jump(axis, potential.values)), kink), unit);
  return isZero(unit)
    ? ZERO
    : apply('if', mul(apply('sign', below), mul(apply('sign', above), unit)), gap, ZERO);
}

/** `sides` has each equation at the nodes. */
export function gapsOf(lowering: Lowering, sides: readonly Expression[]): Gap[] {
  return lowering.orders.flatMap((orders, axis) =>
    orders.flatMap((order, row): Gap[] => {
      if (order < 2 || order === 3) return [];
      const atEnds = lowering.ends[axis].map((end): [Gap['site'], Expression] => {
        // A side with a capacity holds its value, so a layer there shows in the element itself.
        const slope = end.conditions.some((one) => one.field === row && one.level === 1 && !one.capacity);
        const value = slope ? div(end.change(end.normalDerivative(row, 1)), end.gain) : ZERO;
        return [{ axis, place: end.side }, add(magnitude(end.change(field(row))), magnitude(value))];
      });
      const all: [Gap['site'], Expression][] = [
        [{ axis, place: 'joints' }, atJoints(lowering, row, axis, sides[row])],
        ...atEnds,
      ];
      return all.flatMap(([site, e]) =>
        isZero(e) ? [] : [{ field: row, site, array: lowering.graph.storeAll(site, [e], STATE)[0] }],
      );
    }),
  );
}
