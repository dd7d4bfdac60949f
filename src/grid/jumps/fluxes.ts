/**
 * Rewrites each flux under dx(…) whose coefficients jump along that axis, so that its value at a face is the one
 * that passes through the whole step around the face. The stencil and the Jacobian then need know nothing of jumps.
 */
import { partial } from '../../equation/derivative.js';
import {
  add,
  derivative,
  div,
  type Expression,
  isOperation,
  isZero,
  type Leaf,
  load,
  mul,
  neg,
  ONE,
  withArguments,
  ZERO,
} from '../../equation/expression.js';
import {
  annotate,
  dependencies,
  fieldsIn,
  fold,
  leaves,
  ON_STATE,
  ON_TIME,
  substitute,
} from '../../equation/traverse.js';
import type { Axis } from '../axis.js';
import { JumpFinder } from './finder.js';
import { countMaterials, harmonicMean, seriesFlux } from './means.js';
import { jumpingTerms } from './terms.js';

/** A coefficient that jumps, through which a field diffuses along an axis. */
export interface Medium {
  readonly field: number;
  readonly axis: number;
  readonly finder: JumpFinder;
  /** Of the coordinates, t and the values of the fields. */
  readonly coefficient: Expression;
}

/** A derivative along the axis of a flux. */
interface Gradient {
  readonly leaf: Leaf;
  readonly order: number;
  /** Whether it is of the field whose equation holds the flux. */
  readonly own: boolean;
  /** The derivative of the flux by it. */
  readonly slope: Expression;
}

/** k·a + b, where only k jumps, and k holds no field. */
interface Factored {
  readonly k: Expression;
  readonly a: Expression;
  readonly b: Expression;
}

/** Whether a node under the roots holds one of the terms. */
function holding(roots: readonly Expression[], terms: readonly Expression[]): (node: Expression) => boolean {
  return annotate<boolean>(roots, (node, args) => args.includes(true) || terms.includes(node));
}

function product(p: Factored, q: Factored): Factored | undefined {
  if (isZero(p.a)) return { k: q.k, a: mul(p.b, q.a), b: mul(p.b, q.b) };
  if (isZero(q.a)) return product(q, p);
  return isZero(p.b) && isZero(q.b) ? { k: mul(p.k, q.k), a: mul(p.a, q.a), b: ZERO } : undefined;
}

function total(p: Factored, q: Factored): Factored | undefined {
  if (!isZero(p.a) && !isZero(q.a) && p.k !== q.k) return undefined;
  return { k: isZero(p.a) ? q.k : p.k, a: add(p.a, q.a), b: add(p.b, q.b) };
}

function negated({ k, a, b }: Factored): Factored {
  return { k, a: neg(a), b: neg(b) };
}

function inverted({ k, a, b }: Factored): Factored | undefined {
  if (isZero(a)) return { k, a, b: div(ONE, b) };
  return isZero(b) ? { k: div(ONE, k), a: div(ONE, a), b } : undefined;
}

function factored(flux: Expression, terms: readonly Expression[]): Factored | undefined {
  const jumps = holding([flux], terms);
  const bitsOf = dependencies([flux, ...terms]);
  // A mean that changed with t would be computed anew at every evaluation, which only a moving jump is worth.
  const barred = terms.some((term) => bitsOf(term) & ON_TIME) ? ON_STATE : ON_STATE | ON_TIME;
  return fold<Factored | undefined>(flux, (node, [p, q]) => {
    if (!jumps(node)) return { k: ONE, a: ZERO, b: node };
    if (!(bitsOf(node) & barred)) return { k: node, a: ONE, b: ZERO };
    if (p && isOperation(node, 'neg')) return negated(p);
    if (!p || !q) return undefined;
    if (isOperation(node, 'add')) return total(p, q);
    if (isOperation(node, 'sub')) return total(p, negated(q));
    const factor = isOperation(node, 'div') ? inverted(q) : isOperation(node, 'mul') ? q : undefined;
    return factor && product(p, factor);
  });
}

/** The highest derivatives along the axis. `load(i)` stands for `inner[i]`, which is a dx(…) inside the flux. */
function gradientsIn(flux: Expression, inner: readonly Expression[], axis: number, row: number): Gradient[] {
  const all = [
    ...fieldsIn([flux]).map((leaf) => ({ leaf, order: leaf.orders[axis], own: leaf.index === row })),
    ...leaves([flux], 'load').map((leaf) => {
      const node = inner[leaf.slot];
      const fields = fieldsIn([node]);
      const along = node.kind === 'derivative' && node.axis === axis && fields.length > 0;
      const order = along ? 1 + Math.max(...fields.map(({ orders }) => orders[axis])) : 0;
      return { leaf, order, own: fields.some(({ index }) => index === row) };
    }),
  ];
  const highest = Math.max(1, ...all.map(({ order }) => order));
  return all
    .filter(({ order }) => order === highest)
    .map((gradient) => ({ ...gradient, slope: partial(flux, gradient.leaf) }));
}

/** Nothing if the flux is to stay as it is. */
function averageFlux(
  given: Expression,
  axes: readonly Axis[],
  axis: number,
  row: number,
): { flux: Expression; medium: Medium | undefined } | undefined {
  const inner: Expression[] = [];
  const flux = fold<Expression>(given, (node, args) =>
    node.kind === 'derivative' ? load(inner.push(node) - 1) : withArguments(node, args),
  );
  const gradients = gradientsIn(flux, inner, axis, row);
  const terms = gradients.length > 0 ? jumpingTerms(flux, axes, axis) : [];
  if (terms.length === 0) return undefined;
  const jumps = holding(
    gradients.map(({ slope }) => slope),
    terms,
  );
  const rank = ({ slope, own }: Gradient): number => 2 * Number(jumps(slope)) + Number(own);
  const { leaf, order, own, slope } = gradients.reduce((best, next) =>
    rank(next) > rank(best) ? next : best,
  );

  const parts = factored(flux, terms);
  const simple = parts && isZero(partial(parts.b, leaf)) ? parts : undefined;
  const finder = new JumpFinder(simple ? [simple.k] : terms, axes, axis);
  const mean = simple
    ? add(mul(harmonicMean(finder), simple.a), simple.b)
    : seriesFlux(flux, slope, finder, axis, countMaterials(terms));
  const coefficient = simple?.k ?? slope;
  const ofValues =
    leaves([coefficient], 'load').length === 0 &&
    fieldsIn([coefficient]).every(({ orders }) => orders.every((count) => count === 0));
  return {
    flux: substitute(mean, (other) => (other.kind === 'load' ? inner[other.slot] : undefined)),
    medium:
      own && order === 1 && jumps(slope) && ofValues ? { field: row, axis, finder, coefficient } : undefined,
  };
}

/** The right-hand side of the field `row`. Where nothing jumps it is the same expression. */
export function averageFluxes(
  given: Expression,
  row: number,
  axes: readonly Axis[],
): { rhs: Expression; media: Medium[] } {
  const media: Medium[] = [];
  const rhs = fold<Expression>(given, (node, args) => {
    if (node.kind !== 'derivative') return withArguments(node, args);
    const averaged = averageFlux(args[0], axes, node.axis, row);
    if (averaged?.medium) media.push(averaged.medium);
    return averaged ? derivative(node.axis, averaged.flux) : withArguments(node, args);
  });
  return { rhs, media };
}
