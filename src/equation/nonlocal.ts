/** The numbers that depend on the whole state. To a space each is a parameter. */
import type { Expression, Leaf, Parameter } from './expression.js';
import { leaves, substitute } from './traverse.js';

/** An integral over the domain, or a value at a point. */
export interface Functional extends Parameter {
  /** For an integral it includes the density of the coordinates. It may hold other functionals. */
  readonly of: Expression;
  /** Present for a value at a point: the coordinates, which are uniform in space. */
  readonly at?: readonly Expression[];
}

/** An unknown of time alone. */
export interface Scalar {
  readonly value: Parameter;
  /** Its time derivative, in equations that have yet to be solved for it. */
  readonly rate: Parameter;
}

/** `value′ = rhs`, or the constraint `0 = rhs`. */
export interface ScalarEquation {
  readonly value: Parameter;
  readonly rhs: Expression;
  readonly constraint: boolean;
  /** An expression of the starting time. */
  readonly initial: Expression;
}

export function isFunctional(leaf: Leaf): leaf is Functional {
  return 'of' in leaf;
}

/** Each comes after those that it holds. */
export function functionalsIn(roots: readonly Expression[]): Functional[] {
  const all = leaves(roots, 'parameter')
    .filter(isFunctional)
    .flatMap((leaf) => [...functionalsIn([leaf.of, ...(leaf.at ?? [])]), leaf]);
  return [...new Map(all.map((leaf) => [leaf.name, leaf])).values()];
}

/** The expressions with all that their functionals hold. */
export function opened(roots: readonly Expression[]): Expression[] {
  return [...roots, ...functionalsIn(roots).flatMap(({ of, at }) => [of, ...(at ?? [])])];
}

/** A substitution that reaches inside functionals too. Use one for all expressions that share them. */
export function deeply(
  replacement: (leaf: Leaf) => Expression | undefined,
): (root: Expression) => Expression {
  const known = new Map<string, Functional>();
  const within = (leaf: Functional): Functional => {
    const own = known.get(leaf.name) ?? { ...leaf, of: apply(leaf.of), at: leaf.at?.map(apply) };
    known.set(leaf.name, own);
    return own;
  };
  const apply = (root: Expression): Expression =>
    substitute(root, (leaf) => (isFunctional(leaf) ? within(leaf) : replacement(leaf)));
  return apply;
}
