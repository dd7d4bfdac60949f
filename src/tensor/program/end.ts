/**
 * The fields and their derivatives at one end of an axis. Each starts as that of the last element's polynomial, and the
 * conditions move one of them each, by one step of Newton's method. That is exact for a condition that is linear in its
 * highest derivative, and otherwise leaves the square of an error that is small already.
 */
import { show } from '../../core/check.js';
import { InputError } from '../../core/errors.js';
import { expandDerivatives, partial } from '../../equation/derivative.js';
import { solveSymbolically } from '../../equation/elimination.js';
import type { Loan } from '../../equation/evolution.js';
import {
  add,
  div,
  type Expression,
  type Field,
  field,
  isZero,
  mul,
  neg,
  nested,
  ONE,
  type Orders,
  power,
  scaled,
  sum,
  totalOrder,
  ZERO,
} from '../../equation/expression.js';
import { fieldsIn, leafKey, substitute } from '../../equation/traverse.js';
import { type Condition, isOblique } from './conditions.js';
import type { Graph, Site } from './graph.js';

export class EndValues {
  readonly site: Site;
  /** The outward direction. */
  readonly normal: number;
  readonly stiffness: Expression;
  readonly gain: Expression;
  private readonly traces = new Map<Expression, Expression[]>();
  /** For each derivative along the boundary, how far each condition moves its field. */
  private readonly moves = new Map<string, readonly Expression[]>();

  constructor(
    private readonly graph: Graph,
    readonly axis: number,
    readonly side: 0 | 1,
    readonly conditions: readonly Condition[],
    /** A derivative of a field, at the nodes. */
    private readonly atNodes: (leaf: Field) => Expression,
  ) {
    this.site = { axis, place: side };
    this.normal = 2 * side - 1;
    this.stiffness = graph.table(this.site, ({ ends }) => [ends[side].stiffness]);
    this.gain = graph.table(this.site, ({ ends }) => [ends[side].gain]);
  }

  /** A normal derivative of the polynomial through some values at the nodes. */
  trace(values: Expression, order = 0): Expression {
    const { graph, site, axis, side } = this;
    const known = this.traces.get(values) ?? [];
    known[order] ??= graph.product(site, axis, [[({ ends }) => ends[side].trace(order), 'nodes', values]]);
    this.traces.set(values, known);
    return known[order];
  }

  /** An expression of the fields, as the conditions have it. */
  value(e: Expression): Expression {
    return substitute(expandDerivatives(e), (leaf) =>
      leaf.kind === 'field' ? add(this.free(leaf), this.change(leaf)) : undefined,
    );
  }

  /** What the conditions add to a derivative of a field. */
  change(leaf: Field): Expression {
    if (this.conditions.every((one) => one.capacity && isZero(this.response(one, leaf)))) return ZERO;
    const lent = this.conditions.find(({ loan }) => loan?.to === leaf.index);
    if (lent?.loan)
      return totalOrder(leaf) > leaf.orders[this.axis]
        ? ZERO
        : mul(this.response(lent, leaf), this.lentMove(lent.residual, lent.loan));
    const moves = this.movesAlong(this.tangential(leaf));
    return sum(moves.map((move, i) => mul(this.response(this.own[i], leaf), move)));
  }

  /** The derivative of a field along the axis. */
  normalDerivative(index: number, order: number): Field {
    const [x, y, z] = [0, 0, 0].with(this.axis, order);
    return field(index, [x, y, z]);
  }

  /** A derivative of a field, as its polynomial has it. */
  free(leaf: Field): Expression {
    return this.trace(this.atNodes({ ...leaf, orders: this.tangential(leaf) }), leaf.orders[this.axis]);
  }

  /** The conditions that hold the fields which they move. */
  private get own(): Condition[] {
    return this.conditions.filter(({ loan }) => !loan);
  }

  /** The slope is the very flux that the lender's equation sees here, which keeps the pair of equations symmetric. */
  private lentMove(residual: Expression, { from, factor }: Loan): Expression {
    const slope = this.normalDerivative(from, 1);
    const penalty = mul(scaled(this.normal, this.stiffness), this.change(field(from)));
    const flux = add(this.trace(this.atNodes(slope)), penalty);
    const misfit = substitute(residual, (leaf) =>
      leaf.kind !== 'field' ? undefined : leafKey(leaf) === leafKey(slope) ? flux : this.value(leaf),
    );
    return div(mul(this.gain, misfit), this.value(factor));
  }

  private tangential({ orders }: Field): Orders {
    const [x, y, z] = orders.with(this.axis, 0);
    return [x, y, z];
  }

  /** How a derivative follows a condition's move. One that no condition gives follows the value, as a polynomial would. */
  private response({ field: index, level, joint }: Condition, leaf: Field): Expression {
    const order = leaf.orders[this.axis];
    if (leaf.index !== index) return ZERO;
    if (order === level) return ONE;
    const alone = this.conditions.filter((other) => other.field === index).length === 1;
    const follows = level === 0 && alone && (joint || order === 1);
    return follows ? scaled(1 / order, power(scaled(this.normal, this.gain), order)) : ZERO;
  }

  /** A derivative along the boundary meets the conditions differentiated that way, unless they hold one themselves. */
  private movesAlong(orders: Orders): readonly Expression[] {
    const conditions = this.own;
    const known = this.moves.get(`${orders}`);
    if (known) return known;
    const written = conditions.map(({ residual }) => residual);
    if (isOblique(written, this.axis) && totalOrder({ orders }) > 0) return [];
    const residuals = written.map((residual) => expandDerivatives(nested(residual, orders)));
    const unknowns = fieldsIn(residuals).filter((leaf) => `${this.tangential(leaf)}` === `${orders}`);
    const keys = new Set(unknowns.map(leafKey));
    const atStart = (e: Expression): Expression =>
      substitute(e, (leaf) =>
        leaf.kind !== 'field' ? undefined : keys.has(leafKey(leaf)) ? this.free(leaf) : this.value(leaf),
      );
    const matrix = residuals.map((residual) =>
      conditions.map((condition) =>
        sum(unknowns.map((leaf) => mul(this.response(condition, leaf), atStart(partial(residual, leaf))))),
      ),
    );
    const moves = solveSymbolically(matrix, residuals.map(atStart).map(neg), true);
    if (!moves) {
      const texts = conditions.map(({ text }) => show(text)).join(', ');
      throw new InputError(`the boundary conditions ${texts} are not independent. Replace one of them.`);
    }
    this.moves.set(`${orders}`, moves);
    return moves;
  }
}
