/**
 * What crosses a face. The part that is carried comes from the solver of Harten, Lax and van Leer (1983), which needs only
 * bounds on the speeds, and gives the entropy solution. The part that diffuses comes from central differences.
 */
import { expandDerivatives } from '../equation/derivative.js';
import {
  add,
  apply,
  constant,
  coordinate,
  div,
  type Expression,
  finiteOrZero,
  greater,
  isLeaf,
  isZero,
  lesser,
  mul,
  ONE,
  scaled,
  sub,
  sum,
  totalOrder,
  withArguments,
  ZERO,
} from '../equation/expression.js';
import { ARITHMETIC } from '../equation/operators.js';
import { switchOf } from '../equation/stops.js';
import { annotate, dependsOn, fieldsIn, nodes, ON_STATE, substitute } from '../equation/traverse.js';
import { withInverses } from './algebra.js';
import type { AxisForm, Drift, Flux } from './form.js';
import { type Block, byValue, type Range, type Waves } from './waves.js';

/** The fields on one side of a face. */
export interface Side {
  /** At the face itself. */
  readonly states: readonly Expression[];
  /** At the centre of the cell, which lies `offset` from the face. */
  readonly centres: readonly Expression[];
  readonly offset: number;
}

/** A field's derivative along another axis, at a face. */
export type Tangent = (index: number, axis: number) => Expression;

/** The nodes and weights of Gauss's rule on [0, 1]. */
export const GAUSS = [
  [0.5 - Math.sqrt(0.15), 5 / 18],
  [0.5, 4 / 9],
  [0.5 + Math.sqrt(0.15), 5 / 18],
] as const;
const SIMPSON = [
  [0, 1 / 6],
  [0.5, 2 / 3],
  [1, 1 / 6],
] as const;
/** The places between two values at which a speed that bends is looked at, and those between two centres for a conductance. */
const BETWEEN = [0.125, 0.375, 0.625, 0.875];

export function shifted(e: Expression, axis: number, offset: number): Expression {
  const moved = add(coordinate(axis), constant(offset));
  return substitute(e, (leaf) => (leaf.kind === 'coordinate' && leaf.axis === axis ? moved : undefined));
}

/** Whether one of a row's fluxes takes its damping. */
export function isDamped({ fluxes }: AxisForm, row: number): boolean {
  return fluxes.some((flux) => flux.row === row && flux.damped);
}

function isPolynomial(e: Expression): boolean {
  return nodes([e]).every(
    (node) => isLeaf(node) || (node.kind === 'operation' && ARITHMETIC.has(node.operator)),
  );
}

function mixed(
  low: readonly Expression[],
  high: readonly Expression[],
  share: number,
): readonly Expression[] {
  if (share === 0 || share === 1) return share === 0 ? low : high;
  return low.map((value, i) => add(value, scaled(share, sub(high[i], value))));
}

export class Face {
  private readonly ranges = new Map<Block, Range>();

  constructor(
    readonly axis: number,
    readonly sides: readonly [low: Side, high: Side],
    private readonly tangent: Tangent,
    private readonly form: AxisForm,
    private readonly waves: Waves,
    private readonly direction: number,
  ) {}

  /** An expression for some values of the fields, with the slopes that this face has. */
  at(root: Expression, values: readonly Expression[], offset = 0): Expression {
    const { axis } = this;
    const resultOf = annotate<Expression>([root], (node, args) => {
      if (node.kind === 'coordinate') return shifted(node, axis, offset);
      if (node.kind === 'derivative')
        return node.axis === axis
          ? this.slope(node.args[0])
          : this.at(expandDerivatives(node), values, offset);
      if (node.kind !== 'field') return withArguments(node, args);
      if (totalOrder(node) === 0) return values[node.index];
      const along = node.orders.indexOf(1);
      return along === axis ? this.slope({ ...node, orders: [0, 0, 0] }) : this.tangent(node.index, along);
    });
    return resultOf(root);
  }

  flux(flux: Flux): Expression {
    const { row, carried, factor } = flux;
    const [low, high] = this.sides.map(({ states }) => this.at(withInverses(carried), states));
    const upwind = add(low, mul(this.lean(row), sub(high, low)));
    const between = mixed(this.sides[0].states, this.sides[1].states, 0.5);
    const damped = flux.damped ? div(this.damping(row), this.at(factor, between)) : ZERO;
    return sum([
      upwind,
      factor.kind === 'constant' ? damped : finiteOrZero(damped),
      flux.diffuses ? this.diffusion(flux) : ZERO,
    ]);
  }

  /** What a row gains in the cell below and in the one above, beyond its fluxes, times the width of a cell. */
  fluctuations(row: number): readonly [Expression, Expression] {
    const jump = sum(
      this.form.drifts.filter((drift) => drift.row === row).map((drift) => this.across(drift)),
    );
    const below = add(mul(this.lean(row), jump), isDamped(this.form, row) ? ZERO : this.damping(row));
    return [below, sub(jump, below)];
  }

  /** The largest speed of any wave. */
  speed(): Expression {
    const speeds = this.waves.blocks
      .map((block) => this.rangeOf(block))
      .map(([a, b]) => greater(scaled(-1, a), b));
    return speeds.length > 0 ? speeds.reduce(greater) : ZERO;
  }

  private slope(e: Expression): Expression {
    const [low, high] = this.sides.map(({ centres, offset }) => this.at(e, centres, offset));
    return scaled(1 / (this.sides[1].offset - this.sides[0].offset), sub(high, low));
  }

  /** It holds zero. */
  private rangeOf(block: Block): Range {
    const [low, high] = this.sides;
    const between = block.bends ? BETWEEN.map((share) => mixed(low.centres, high.centres, share)) : [];
    const bound = (side: 0 | 1): Expression =>
      [low.states, high.states, ...between]
        .map((values) => this.at(withInverses(block.range[side]), values))
        .map((speed) => (isPolynomial(block.range[side]) ? speed : finiteOrZero(speed)))
        .reduce((a, b) => (side === 0 ? lesser : greater)(a, b), ZERO);
    const range = this.ranges.get(block) ?? [bound(0), bound(1)];
    this.ranges.set(block, range);
    return range;
  }

  private speedsOf(row: number): Range | undefined {
    const ranges = this.waves.felt[row].map((block) => this.rangeOf(block));
    return ranges.length === 0 ? undefined : ranges.reduce(([a, b], [c, d]) => [lesser(a, c), greater(b, d)]);
  }

  /** The weight of the upper side. */
  private lean(row: number): Expression {
    const [least, most] = this.speedsOf(row) ?? [ZERO, ZERO];
    return apply('if', sub(least, most), div(least, sub(least, most)), constant(0.5));
  }

  private damping(row: number): Expression {
    const [low, high] = this.sides.map(({ states }) => states[row]);
    const most = this.speedsOf(row)?.[1] ?? ZERO;
    return scaled(this.direction, mul(mul(this.lean(row), most), sub(high, low)));
  }

  /** The integral of a drift along the straight path from one side to the other. */
  private across({ column, factor }: Drift): Expression {
    const [low, high] = this.sides.map(({ states }) => states);
    const rule = fieldsIn([factor]).some((leaf) => totalOrder(leaf) === 0) ? GAUSS : [[0.5, 1]];
    const mean = sum(rule.map(([share, weight]) => scaled(weight, this.at(factor, mixed(low, high, share)))));
    return mul(mean, sub(high[column], low[column]));
  }

  /** A diffusivity is averaged arithmetically over the fields, or a front would freeze; and harmonically over a jump in x. */
  private diffusion({ whole, carried }: Flux): Expression {
    const { axis, sides } = this;
    const [low, high] = sides.map(({ centres }) => centres);
    const e = sub(whole, carried);
    const varies = low.some((_, index) => !isZero(byValue(e, index)));
    const meanAt = (offset: number): Expression =>
      sum(
        (varies ? SIMPSON : [[0.5, 1]]).map(([share, weight]) =>
          scaled(weight, this.at(e, mixed(low, high, share), offset)),
        ),
      );
    const layered = nodes([e]).some(
      (node) => switchOf(node) && dependsOn(node, 1 << axis) && !dependsOn(node, ON_STATE),
    );
    if (!layered) return meanAt(0);
    const offsets = BETWEEN.map((share) => (1 - share) * sides[0].offset + share * sides[1].offset);
    return finiteOrZero(
      div(constant(BETWEEN.length), sum(offsets.map((offset) => div(ONE, meanAt(offset))))),
    );
  }
}
