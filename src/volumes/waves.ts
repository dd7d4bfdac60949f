/** Which fields travel together along an axis, and bounds on how fast, from the Jacobian of the fluxes. */
import { blocksOf } from '../core/matching.js';
import { chainRule } from '../equation/derivative.js';
import {
  add,
  apply,
  type Expression,
  isLeaf,
  isZero,
  mul,
  ONE,
  scaled,
  sub,
  sum,
  totalOrder,
  ZERO,
} from '../equation/expression.js';
import { fold } from '../equation/traverse.js';
import { multipliedOut } from './algebra.js';
import type { AxisForm } from './form.js';

export type Range = readonly [least: Expression, most: Expression];

export interface Block {
  readonly fields: readonly number[];
  /** Of its speeds, in the direction of the axis as the run goes. */
  readonly range: Range;
  /** Set for one field whose speed may peak between two of its values. */
  readonly bends: boolean;
  /** Whether a speed depends on the block's own fields, so that shocks can form. */
  readonly steepens: boolean;
}

export interface Waves {
  readonly blocks: readonly Block[];
  /** For each field, the blocks whose waves reach it. */
  readonly felt: readonly (readonly Block[])[];
}

/** The derivative by the value of a field, with all slopes held fixed. */
export function byValue(root: Expression, index: number): Expression {
  return fold<Expression>(root, (node, changes) => {
    if (node.kind === 'derivative') return ZERO;
    if (!isLeaf(node)) return chainRule(node, changes);
    return node.kind === 'field' && node.index === index && totalOrder(node) === 0 ? ONE : ZERO;
  });
}

/**
 * Real eigenvalues lie within √(m − 1) standard deviations of their mean, and both come from traces (Wolkowicz and Styan,
 * 1980). That is exact for two fields, 15 percent too wide for a gas, and the same in any units.
 */
function rangeOf(matrix: readonly (readonly Expression[])[]): Range {
  const size = matrix.length;
  const mean = scaled(1 / size, sum(matrix.map((row, i) => row[i])));
  if (size === 1) return [mean, mean];
  const squares = matrix.flatMap((row, i) =>
    row.slice(i).map((entry, k) => (k === 0 ? mul(entry, entry) : scaled(2, mul(entry, matrix[i + k][i])))),
  );
  const variance = sub(scaled(1 / size, sum(squares)), mul(mean, mean));
  const radius = apply('sqrt', apply('abs', multipliedOut(scaled(size - 1, variance))));
  const middle = multipliedOut(mean);
  return [sub(middle, radius), add(middle, radius)];
}

export function wavesOf(
  { fluxes, drifts }: AxisForm,
  evolving: readonly number[],
  count: number,
  direction: number,
): Waves {
  const entry = (row: number, column: number): Expression =>
    scaled(
      -direction,
      sum([
        ...fluxes.map((flux) => (flux.row === row ? mul(flux.factor, byValue(flux.carried, column)) : ZERO)),
        ...drifts.map((drift) => (drift.row === row && drift.column === column ? drift.factor : ZERO)),
      ]),
    );
  const matrix = new Map(
    evolving.map((row) => [row, new Map(evolving.map((column) => [column, entry(row, column)]))]),
  );
  const at = (row: number, column: number): Expression => matrix.get(row)?.get(column) ?? ZERO;
  const leads = (from: number, to: number): boolean => !isZero(at(from, to));
  const blocks = blocksOf(evolving, leads)
    .filter((fields, i) => fields[0] === evolving[i] && (fields.length > 1 || leads(fields[0], fields[0])))
    .map((fields): Block => {
      const own = fields.map((row) => fields.map((column) => at(row, column)));
      const changes = own.flat().flatMap((e) => fields.map((index) => byValue(e, index)));
      return {
        fields,
        range: rangeOf(own),
        bends: fields.length === 1 && !isZero(byValue(changes[0], fields[0])),
        steepens: !changes.every(isZero),
      };
    });
  const felt = Array.from({ length: count }, (_, row) => {
    const reached = new Set([row]);
    for (const from of reached) for (const to of evolving) if (leads(from, to)) reached.add(to);
    return blocks.filter(({ fields }) => reached.has(fields[0]));
  });
  return { blocks, felt };
}
