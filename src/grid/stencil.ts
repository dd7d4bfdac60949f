/**
 * Second-order central differences of expressions. A position counts half steps from the node at hand, so that
 * odd ones are faces. dx(e) differences e at the neighbouring nodes if e holds no derivative, and otherwise at
 * the faces, which makes it conservative.
 */

import {
  add,
  constant,
  coordinate,
  type Expression,
  type Field,
  type Load,
  load,
  scaled,
  sub,
  sum,
  withArguments,
} from '../equation/expression.js';
import { leaves, nodes, substitute } from '../equation/traverse.js';
import type { Axis } from './axis.js';
import { insideDomain, placeTerms } from './placement.js';

/** A field at a neighbouring node. */
export interface Tap {
  readonly role: Field['role'];
  readonly field: number;
  readonly offsets: readonly number[];
}

function holdsDerivative(e: Expression): boolean {
  return nodes([e]).some(
    (node) => node.kind === 'derivative' || (node.kind === 'field' && node.orders.some((order) => order > 0)),
  );
}

export class Stencil {
  /** In the results, `load(k)` stands for tap k. */
  private readonly taps: Tap[] = [];
  private readonly loads = new Map<string, Load>();

  constructor(private readonly axes: readonly Axis[]) {}

  discretize(e: Expression): Expression {
    return this.at(
      e,
      this.axes.map(() => 0),
    );
  }

  /** The taps of discretized expressions, each with its leaf. */
  tapsIn(roots: readonly Expression[]): (Tap & { leaf: Load })[] {
    return leaves(roots, 'load').map((leaf) => ({ ...this.taps[leaf.slot], leaf }));
  }

  bind(e: Expression, read: (tap: Tap) => Expression): Expression {
    return substitute(e, (leaf) => (leaf.kind === 'load' ? read(this.taps[leaf.slot]) : undefined));
  }

  private at(e: Expression, position: readonly number[]): Expression {
    const { axes } = this;
    const point = axes.map(({ step }, axis) => add(coordinate(axis), constant((position[axis] * step) / 2)));
    // Rounding may carry a point on the boundary past it.
    const outside = axes.map(
      ({ gaps }, axis) =>
        position[axis] !== 0 && Math.abs(position[axis]) >= 2 * gaps[position[axis] < 0 ? 0 : 1],
    );
    return placeTerms(
      e,
      (term) => insideDomain(term, axes, point, outside),
      (node, args) => {
        if (node.kind === 'field') return this.field(node, node.orders.slice(0, axes.length), position);
        if (node.kind !== 'derivative') return withArguments(node, args);
        const {
          axis,
          args: [inner],
        } = node;
        const reach = position[axis] % 2 === 0 && !holdsDerivative(inner) ? 2 : 1;
        return this.difference(axis, reach, position, (there) => this.at(inner, there));
      },
    );
  }

  /** Each derivative moves half a step each way. If that ends on a face, the two nodes beside it are averaged. */
  private field(leaf: Field, orders: readonly number[], position: readonly number[]): Expression {
    const axis = orders.findIndex((order, i) => order > 0 || position[i] % 2 !== 0);
    if (axis < 0)
      return this.tap({ role: leaf.role, field: leaf.index, offsets: position.map((half) => half / 2) });
    const order = orders[axis];
    const lower = (count: number) => (there: readonly number[]) =>
      this.field(leaf, orders.with(axis, order - count), there);
    const beside = (count: number, half: number): Expression =>
      lower(count)(position.with(axis, position[axis] + half));
    if (order === 0) return scaled(0.5, add(beside(0, -1), beside(0, 1)));
    if (order === 1) return this.difference(axis, position[axis] % 2 === 0 ? 2 : 1, position, lower(1));
    return scaled(this.axes[axis].step ** -2, sum([beside(2, -2), beside(2, 2), scaled(-2, beside(2, 0))]));
  }

  private difference(
    axis: number,
    reach: number,
    position: readonly number[],
    at: (there: readonly number[]) => Expression,
  ): Expression {
    const [before, after] = [-reach, reach].map((half) => at(position.with(axis, position[axis] + half)));
    return scaled(1 / (reach * this.axes[axis].step), sub(after, before));
  }

  private tap(tap: Tap): Load {
    const key = `${tap.role}${tap.field}:${tap.offsets}`;
    if (!this.loads.has(key)) this.loads.set(key, load(this.taps.push(tap) - 1));
    return this.loads.get(key) as Load;
  }
}
