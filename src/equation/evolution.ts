/** The checked equations that a space is given. */
import type { Interval } from '../core/state.js';
import { expandDerivatives } from './derivative.js';
import type { Expression } from './expression.js';
import { fieldsIn } from './traverse.js';

/** `u_t = rhs` for one field, or the constraint `0 = rhs` that stands in its place. */
export interface Equation {
  readonly rhs: Expression;
  readonly constraint: boolean;
}

/** `residual = 0` at one end of an axis. */
export interface BoundaryCondition {
  readonly residual: Expression;
  readonly axis: number;
  /** 0 at the low end, 1 at the high end. */
  readonly side: 0 | 1;
  /** The field whose count of conditions this one belongs to. */
  readonly field: number;
  /** The condition as the user wrote it, for messages. */
  readonly text: string;
  /** Present if it acts only while this is positive: the speed at which the flow enters. */
  readonly inflow?: Expression;
  /** Set where that is not so at the start. */
  readonly waiting?: boolean;
}

/** Values at the nodes of a space, in row-major order. */
export interface NodalData {
  readonly values: Float64Array;
  readonly shape: readonly number[];
}

/** A field's initial data: an expression of the coordinates and the starting time, or its values at the nodes. */
export type InitialData = Expression | NodalData;

export interface Evolution {
  readonly fields: readonly string[];
  /** The names of the axes, for messages. */
  readonly axes: readonly string[];
  readonly domain: readonly Interval[];
  readonly periodic: readonly boolean[];
  /** One for each field. */
  readonly equations: readonly Equation[];
  readonly conditions: readonly BoundaryCondition[];
  readonly initial: readonly InitialData[];
  /** For each field, the range that it must stay in, if it has one. An end may be infinite. */
  readonly bounds?: readonly (Interval | undefined)[];
}

/** An evolution before its boundary conditions are given to fields. */
export type Equations = Omit<Evolution, 'conditions'>;

/** The highest derivative of each field along an axis, in any equation. */
export function fieldOrders({ equations }: Pick<Evolution, 'equations'>, axis: number): number[] {
  const orders = equations.map(() => 0);
  for (const leaf of fieldsIn(equations.map(({ rhs }) => expandDerivatives(rhs)))) {
    orders[leaf.index] = Math.max(orders[leaf.index], leaf.orders[axis]);
  }
  return orders;
}
