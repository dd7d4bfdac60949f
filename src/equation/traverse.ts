/** Walks over expressions. None recurses, and each visits a shared node once, so long sums are safe. */
import { argumentsOf, type Expression, type Field, isLeaf, type Leaf, withArguments } from './expression.js';

/** Every node under the roots, arguments before their users. */
export function nodes(roots: readonly Expression[]): Expression[] {
  const order: Expression[] = [];
  const done = new Set<Expression>();
  const stack = roots.toReversed();
  for (let top = stack.at(-1); top !== undefined; top = stack.at(-1)) {
    const waiting = done.has(top) ? [] : argumentsOf(top).filter((arg) => !done.has(arg));
    if (waiting.length > 0) {
      stack.push(...waiting.reverse());
      continue;
    }
    stack.pop();
    if (!done.has(top)) order.push(top);
    done.add(top);
  }
  return order;
}

/** Computes a result for each node from those of its arguments, and returns the lookup. */
export function annotate<T>(
  roots: readonly Expression[],
  visit: (node: Expression, args: T[]) => T,
): (node: Expression) => T {
  const results = new Map<Expression, T>();
  const resultOf = (node: Expression): T => results.get(node) as T;
  for (const node of nodes(roots)) results.set(node, visit(node, argumentsOf(node).map(resultOf)));
  return resultOf;
}

export function fold<T>(root: Expression, visit: (node: Expression, args: T[]) => T): T {
  return annotate([root], visit)(root);
}

/** Replaces the leaves for which `replacement` returns something. */
export function substitute(
  root: Expression,
  replacement: (leaf: Leaf) => Expression | undefined,
): Expression {
  return fold<Expression>(root, (node, args) =>
    isLeaf(node) ? (replacement(node) ?? node) : withArguments(node, args),
  );
}

export function contains(root: Expression, kind: Expression['kind']): boolean {
  return nodes([root]).some((node) => node.kind === kind);
}

/** Bits that say what an expression depends on. The three axes have bits 1, 2 and 4. */
export const ON_SPACE = 7;
export const ON_TIME = 8;
export const ON_STATE = 16;

export function dependencies(roots: readonly Expression[]): (node: Expression) => number {
  return annotate<number>(roots, (node, args) => {
    if (node.kind === 'coordinate') return 1 << node.axis;
    if (node.kind === 'time') return ON_TIME;
    if (node.kind === 'field' || node.kind === 'load') return ON_STATE;
    return args.reduce((all, bits) => all | bits, 0);
  });
}

export function dependsOn(root: Expression, bits: number): boolean {
  return (dependencies([root])(root) & bits) !== 0;
}

/** A string that two leaves share exactly if they mean the same. */
export function leafKey(leaf: Leaf): string {
  switch (leaf.kind) {
    case 'constant':
      return `${leaf.value}`;
    case 'time':
      return 't';
    case 'coordinate':
      return `x${leaf.axis}`;
    case 'field':
      return `${leaf.role}${leaf.index}:${leaf.orders}`;
    case 'load':
      return `@${leaf.slot}:${leaf.offset}`;
  }
}

/** The distinct leaves of one kind. */
export function leaves<K extends Leaf['kind']>(
  roots: readonly Expression[],
  kind: K,
): (Leaf & { kind: K })[] {
  const found = nodes(roots).filter((node): node is Leaf & { kind: K } => node.kind === kind);
  return [...new Map(found.map((leaf) => [leafKey(leaf), leaf])).values()];
}

export function fieldsIn(roots: readonly Expression[], role: Field['role'] = 'value'): Field[] {
  return leaves(roots, 'field').filter((leaf) => leaf.role === role);
}

/** The same expressions, in which terms that are alike have become one node. */
export function shareCommonTerms(roots: readonly Expression[]): Expression[] {
  const byKey = new Map<string, Expression>();
  const numbers = new Map<object, number>();
  const numberOf = (thing: object): number => {
    if (!numbers.has(thing)) numbers.set(thing, numbers.size);
    return numbers.get(thing) as number;
  };
  const keyOf = (node: Expression, args: Expression[]): string => {
    if (isLeaf(node)) return leafKey(node);
    const operands = args.map(numberOf);
    if (node.kind === 'call') return `call${numberOf(node.callee)}(${operands})`;
    if (node.kind === 'derivative') return `d${node.axis}(${operands})`;
    if (node.operator === 'add' || node.operator === 'mul') operands.sort((a, b) => a - b);
    return `${node.operator}(${operands})`;
  };
  return roots.map(
    annotate<Expression>(roots, (node, args) => {
      const key = keyOf(node, args);
      if (!byKey.has(key)) byKey.set(key, isLeaf(node) ? node : { ...node, args });
      return byKey.get(key) as Expression;
    }),
  );
}
