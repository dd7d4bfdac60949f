/**
 * Takes every dx(e) as it is written, by the local discontinuous Galerkin method (Cockburn and Shu, 1998). All that
 * crosses a joint is one value of e for both sides, so fluxes conserve. A field leans to the stiffer side and its flux to
 * the other, and a penalty ties the sides together. That is symmetric, and stable for any diffusivity that is not negative.
 */
import { expandDerivatives, partial } from '../../equation/derivative.js';
import { type Evolution, fieldOrders } from '../../equation/evolution.js';
import {
  add,
  apply,
  constant,
  differentiated,
  div,
  type Expression,
  type Field,
  field,
  isOperation,
  isZero,
  type Load,
  mul,
  ONE,
  power,
  scaled,
  sub,
  sum,
  totalOrder,
  withArguments,
  ZERO,
} from '../../equation/expression.js';
import { isPole, type Metric, metricOf } from '../../equation/metric.js';
import { switchOf } from '../../equation/stops.js';
import {
  contains,
  dependsOn,
  fieldsIn,
  fold,
  leafKey,
  leaves,
  nodes,
  ON_SPACE,
  ON_STATE,
  shareCommonTerms,
} from '../../equation/traverse.js';
import type { BlockMatrix } from '../../kernels/axis-product.js';
import { type Condition, conditionsAt, gives, isOblique } from './conditions.js';
import { EndValues } from './end.js';
import { type FromAxis, Graph, type Site, STATE } from './graph.js';

/** The penalty on the value at a clamped end, in units of the cube of its stiffness. */
export const CLAMP = 2;
const HALF = constant(0.5);

/** An array that holds the derivative of an expression along an axis. */
export interface Derivative {
  readonly axis: number;
  readonly of: Expression;
  readonly values: Expression;
  /** The field that decides how it is taken, and the order of that field in the expression. */
  readonly owner: number;
  readonly level: number;
}

/** Whether an expression may jump along an axis. */
export function jumpsAlong(e: Expression, axis: number): boolean {
  return nodes([e]).some((node) => (node.kind === 'call' || switchOf(node)) && dependsOn(node, 1 << axis));
}

/** Whether an expression is a product with some factor. */
function isMultiple(e: Expression, factor: Expression): boolean {
  const holds = (node: Expression, own: Expression): boolean =>
    node === own ||
    ((isOperation(node, 'mul') || isOperation(node, 'neg')) && node.args.some((arg) => holds(arg, own)));
  const [whole, part] = shareCommonTerms([e, factor]);
  return holds(whole, part);
}

export class Lowering {
  readonly metric: Metric;
  readonly graph = new Graph();
  readonly fields: readonly Load[];
  /** For each axis, the order of each field, and the two ends unless it is periodic. */
  readonly orders: readonly (readonly number[])[];
  readonly ends: readonly (readonly EndValues[])[];
  readonly derivatives = new Map<number, Derivative>();
  private readonly taken = new Map<Expression | string, Map<string, Expression>>();
  private readonly jumps = new Map<Expression, Expression[]>();
  private readonly leanings = new Map<string, Expression | undefined>();

  /** `given` has arrays that stand for some terms at the nodes. */
  constructor(
    readonly evolution: Evolution,
    private readonly given: (graph: Graph, term: Expression) => Expression | undefined,
  ) {
    const { domain, periodic, fields } = evolution;
    this.metric = metricOf(evolution);
    this.fields = fields.map(() => this.graph.input(STATE));
    this.orders = domain.map((_, axis) => fieldOrders(evolution, axis));
    const oblique = evolution.conditions
      .filter(({ residual, axis }) => isOblique([expandDerivatives(residual)], axis))
      .map(({ axis }) => axis);
    this.ends = domain.map((_, axis) =>
      (periodic[axis] ? [] : ([0, 1] as const)).map((side) => {
        const conditions = conditionsAt(evolution, this.orders[axis], axis, side);
        // Conditions on two axes that each read along the other would wait for each other.
        const mutual = oblique.includes(axis) && oblique.some((other) => other !== axis);
        return new EndValues(this.graph, axis, side, conditions, (leaf) =>
          mutual ? (this.alongSide(conditions, leaf) ?? this.bare(leaf)) : this.atNodes(leaf, leaf.index),
        );
      }),
    );
  }

  /** An expression at the nodes, as part of the equation of a field. */
  atNodes(root: Expression, row: number): Expression {
    return fold<Expression>(root, (node, args) => {
      if (node.kind === 'field') return this.leaf(node);
      if (node.kind !== 'derivative') return this.given(this.graph, node) ?? withArguments(node, args);
      const [e] = node.args;
      if (e.kind === 'field') return this.leaf(differentiated(e, node.axis));
      const smooth = !dependsOn(e, ON_STATE) && !jumpsAlong(e, node.axis);
      return smooth ? expandDerivatives(node) : this.derivative(node.axis, e, args[0], row);
    });
  }

  jump(axis: number, values: Expression): Expression {
    const known = this.jumps.get(values) ?? [];
    known[axis] ??= this.toJoints(axis, ({ jump }) => jump, values);
    this.jumps.set(values, known);
    return known[axis];
  }

  /** At the joints, with equal weights for the two sides. */
  mean(axis: number, values: Expression): Expression {
    return this.toJoints(axis, ({ even }) => even, values);
  }

  /** A coefficient at the nodes on each side of the joints. */
  beside(axis: number, coefficient: Expression): Expression[] {
    if (!dependsOn(coefficient, ON_SPACE | ON_STATE)) return [coefficient, coefficient];
    return [0, 1].map((side) => this.toJoints(axis, ({ nearest }) => nearest[side], coefficient));
  }

  /** The derivative of what has some values at the nodes, at the joints and at the ends. */
  difference(
    axis: number,
    atNodes: Expression,
    atJoints: Expression,
    atEnds: readonly Expression[],
  ): Expression {
    return this.graph.product('nodes', axis, [
      [({ inner }) => inner, 'nodes', atNodes],
      [({ lift }) => lift, { axis, place: 'joints' }, atJoints],
      ...this.ends[axis].map(({ side, site }): [FromAxis<BlockMatrix>, Site, Expression] => [
        ({ ends }) => ends[side].lift,
        site,
        atEnds[side],
      ]),
    ]);
  }

  private toJoints(axis: number, matrix: FromAxis<BlockMatrix>, values: Expression): Expression {
    return this.graph.product({ axis, place: 'joints' }, axis, [[matrix, 'nodes', values]]);
  }

  private leaf(leaf: Field): Expression {
    if (totalOrder(leaf) === 0) return this.fields[leaf.index];
    const axis = leaf.orders.findIndex((order) => order > 0);
    const lower = differentiated(leaf, axis, -1);
    return this.derivative(axis, lower, this.leaf(lower), leaf.index);
  }

  /**
   * The second derivative along a side with a capacity, if that is what a leaf is. Where the next side diffuses too, the
   * end lets nothing through: what passes around the corner does so in the field, as in Galerkin's form.
   */
  private alongSide(conditions: readonly Condition[], leaf: Field): Expression | undefined {
    const axis = leaf.orders.indexOf(2);
    const stores = (one: Condition): boolean => one.capacity !== undefined && one.field === leaf.index;
    if (axis < 0 || totalOrder(leaf) > 2 || !conditions.some(stores)) return undefined;
    const known = this.taken.get(leafKey(leaf)) ?? new Map<string, Expression>();
    if (!known.has('side')) {
      const of = differentiated(leaf, axis, -1);
      const flux = { axis, of, values: this.leaf(of), owner: leaf.index, level: 1 };
      const atEnds = this.ends[axis].map((end) => {
        const sealed = end.conditions.some((one) => stores(one) && isOblique([one.residual], axis));
        return sealed ? ZERO : this.atEnd(flux, end);
      });
      this.taken.set(
        leafKey(leaf),
        known.set('side', this.difference(axis, flux.values, this.atJoints(flux), atEnds)),
      );
    }
    return known.get('side');
  }

  /** A derivative of a field that heeds no condition. */
  private bare(leaf: Field): Expression {
    if (totalOrder(leaf) === 0) return this.fields[leaf.index];
    const axis = leaf.orders.findIndex((order) => order > 0);
    const known = this.taken.get(leafKey(leaf)) ?? new Map<string, Expression>();
    if (!known.has('bare')) {
      const values = this.bare(differentiated(leaf, axis, -1));
      const atJoints = this.toJoints(axis, ({ even }) => even, values);
      const atEnds = this.ends[axis].map((end) => end.trace(values));
      this.taken.set(leafKey(leaf), known.set('bare', this.difference(axis, values, atJoints, atEnds)));
    }
    return known.get('bare') as Expression;
  }

  private derivative(axis: number, e: Expression, values: Expression, row: number): Expression {
    const held = fieldsIn([expandDerivatives(e)]);
    const level = Math.max(0, ...held.map(({ orders }) => orders[axis]));
    const top = held.filter(({ orders }) => orders[axis] === level).map(({ index }) => index);
    const owner = top.includes(row) || top.length === 0 ? row : top[0];
    const key = e.kind === 'field' ? leafKey(e) : e;
    const known = this.taken.get(key) ?? new Map<string, Expression>();
    this.taken.set(key, known);
    let result = known.get(`${axis} ${owner}`);
    if (!result) {
      const derivative = { axis, of: e, values, owner, level };
      const atEnds = this.ends[axis].map((end) => this.atEnd(derivative, end));
      result = this.difference(axis, values, this.atJoints(derivative), atEnds);
      if (result.kind === 'load') this.derivatives.set(result.slot, derivative);
      known.set(`${axis} ${owner}`, result);
    }
    return result;
  }

  /** For a flux, the derivatives along its axis that it is made of, each with its diffusivity. */
  gradientsIn({ axis, values, level }: Derivative): [Derivative, Expression][] {
    return leaves([values], 'load').flatMap((array): [Derivative, Expression][] => {
      const inner = this.derivatives.get(array.slot);
      return level % 2 === 1 && inner?.axis === axis && inner.level % 2 === 0
        ? [[inner, partial(values, array)]]
        : [];
    });
  }

  stiffness(axis: number, diffusivity: Expression): Expression[] {
    return this.beside(axis, diffusivity).map((value, side) =>
      mul(
        value,
        this.graph.table({ axis, place: 'joints' }, ({ stiffness }) => stiffness[side]),
      ),
    );
  }

  /** The weight of the lower side, given the stiffness of each. */
  private share([below, above]: readonly Expression[]): Expression {
    const both = add(below, above);
    return apply('if', both, div(below, both), HALF);
  }

  /** Where the diffusivity of a field may jump along an axis, the weight of the lower side in its value. */
  private leaning(axis: number, owner: number): Expression | undefined {
    const key = `${axis} ${owner}`;
    if (this.leanings.has(key)) return this.leanings.get(key);
    const slope = differentiated(field(owner), axis);
    const diffusivities = nodes([this.evolution.equations[owner].rhs])
      .flatMap((node) =>
        node.kind === 'derivative' && node.axis === axis ? [expandDerivatives(node.args[0])] : [],
      )
      .map((flux) => partial(flux, slope))
      .filter(
        (k) =>
          !isZero(k) && !contains(k, 'derivative') && fieldsIn([k]).every((leaf) => totalOrder(leaf) === 0),
      );
    const total = sum(diffusivities);
    const leaning = jumpsAlong(total, axis)
      ? this.graph.store(
          { axis, place: 'joints' },
          this.share(this.stiffness(axis, apply('abs', this.atNodes(total, owner)))),
        )
      : undefined;
    this.leanings.set(key, leaning);
    return leaning;
  }

  private atJoints(derivative: Derivative): Expression {
    const { axis, values, owner, level } = derivative;
    const mean = (kind: 'even' | 'stiff' | 'soft'): Expression =>
      this.toJoints(axis, (operators) => operators[kind], values);
    if (this.orders[axis][owner] < 2) return mean('even');
    const [leaning, flux] = [this.leaning(axis, owner), level % 2 === 1];
    const value = leaning
      ? add(mean('even'), mul(scaled(flux ? 1 : -1, sub(leaning, HALF)), this.jump(axis, values)))
      : mean(flux ? 'soft' : 'stiff');
    const penalties = this.gradientsIn(derivative).map(([inner, diffusivity]) => {
      const share = leaning ?? this.share(this.stiffness(axis, ONE));
      const penalty = mul(mul(share, sub(ONE, share)), sum(this.stiffness(axis, diffusivity)));
      return mul(this.graph.store({ axis, place: 'joints' }, penalty), this.jump(axis, inner.values));
    });
    return sum([value, ...penalties]);
  }

  /** Where the conditions do not give it, a flux is the polynomial's own, with a penalty on what they do give. */
  private atEnd(derivative: Derivative, end: EndValues): Expression {
    const { axis, of, values, owner, level } = derivative;
    const given = (one: Derivative): boolean => gives(end.conditions, one.owner, one.level);
    const closed = isPole(this.metric, axis, end.side) && !end.conditions.some((one) => one.field === owner);
    if (closed) return isMultiple(of, this.metric.weights[axis]) ? ZERO : end.trace(values);
    if (level === 0 || given(derivative)) return end.value(of);
    const nearest = (coefficient: Expression): Expression =>
      dependsOn(coefficient, ON_SPACE | ON_STATE)
        ? this.graph.product(end.site, axis, [[({ ends }) => ends[end.side].nearest, 'nodes', coefficient]])
        : coefficient;
    const penalties = this.gradientsIn(derivative)
      .filter(([inner]) => given(inner))
      .map(([inner, diffusivity]) =>
        mul(mul(nearest(diffusivity), end.stiffness), sub(end.value(inner.of), end.trace(inner.values))),
      );
    const clamped = level === 3 && !gives(end.conditions, owner, 2);
    const rigidity = clamped
      ? end.value(partial(expandDerivatives(of), end.normalDerivative(owner, 3)))
      : ZERO;
    const clamp = isZero(rigidity)
      ? ZERO
      : mul(mul(scaled(-CLAMP, rigidity), power(end.stiffness, 3)), end.change(field(owner)));
    return add(end.trace(values), scaled(end.normal, sum([...penalties, clamp])));
  }
}
