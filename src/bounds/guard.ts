/** The stages of a step, and polynomials between their nodes, may leave the bounds. Terms that are undefined there must not see that. */
import type { Interval } from '../core/state.js';
import { enclosure } from '../equation/enclosure.js';
import type { Equations } from '../equation/evolution.js';
import {
  apply,
  constant,
  constantValue,
  type Expression,
  field,
  isLeaf,
  totalOrder,
  withArguments,
} from '../equation/expression.js';
import { annotate } from '../equation/traverse.js';

/** A field stays this far from a bound of 0, where a logarithm and the slopes of a root are still finite. */
const TINY = 1e-150;

/** A term as it is evaluated, and with every field in it inside its bounds. */
type Pair = readonly [own: Expression, inside: Expression];

function inside(leaf: Expression, [low, high]: Interval): Expression {
  const gap = (end: number): number => TINY + Number.EPSILON * Math.abs(end);
  const raised = low > -Infinity ? apply('atLeast', leaf, constant(low + gap(low))) : leaf;
  return high < Infinity ? apply('atMost', raised, constant(high - gap(high))) : raised;
}

/** Whether a node has an argument that the bounds let come to the edge of where it is defined. */
function isAtRisk(node: Expression, place: number, rangeOf: (e: Expression) => Interval): boolean {
  if (node.kind !== 'operation') return node.kind === 'call';
  const range = (): Interval => rangeOf(node.args[place]);
  const meetsZero = ([low, high]: Interval): boolean => !(low > 0 || high < 0);
  switch (node.operator) {
    case 'sqrt':
    case 'log':
      return meetsZero(range());
    case 'pow':
      return place === 0 && !Number.isInteger(constantValue(node.args[1])) && meetsZero(range());
    case 'div':
      return place === 1 && meetsZero(range());
    case 'asin':
    case 'acos':
      return range().some((end) => Math.abs(end) >= 1);
    default:
      return false;
  }
}

/** The same problem within its bounds. Beyond them, roots, logarithms, denominators and users' functions read the bound. */
export function guarded<
  Problem extends Equations & { readonly conditions: readonly { readonly residual: Expression }[] },
>(problem: Problem): Problem {
  const { bounds, equations, conditions } = problem;
  if (!bounds) return problem;
  const leaves = bounds.flatMap((ends, index) => (ends ? [field(index)] : []));
  const ranges = bounds.filter((ends) => ends !== undefined);
  const rangeOf = (e: Expression): Interval => enclosure(e, leaves)(...ranges);
  const roots = [...equations.map(({ rhs }) => rhs), ...conditions.map(({ residual }) => residual)];
  const pairOf = annotate<Pair>(roots, (node, args) => {
    if (isLeaf(node)) {
      const ends = node.kind === 'field' && totalOrder(node) === 0 && bounds[node.index];
      return [node, ends ? inside(node, ends) : node];
    }
    const own = args.map(([plain, within], place) =>
      plain !== within && isAtRisk(node, place, rangeOf) ? within : plain,
    );
    const plain = withArguments(node, own);
    const within = args.map((pair) => pair[1]);
    const same = node.kind === 'derivative' || within.every((arg, place) => arg === own[place]);
    return [plain, same ? plain : withArguments(node, within)];
  });
  return {
    ...problem,
    equations: equations.map((equation) => ({ ...equation, rhs: pairOf(equation.rhs)[0] })),
    conditions: conditions.map((condition) => ({ ...condition, residual: pairOf(condition.residual)[0] })),
  };
}
