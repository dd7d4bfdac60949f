/** Writes an expression as text, for a message. Parameters and definitions appear as their values. */
import type { Evolution } from './evolution.js';
import { type Expression, isLeaf, type Leaf } from './expression.js';
import type { OperatorName } from './operators.js';
import { fold } from './traverse.js';

export type Names = Pick<Evolution, 'fields' | 'axes'>;

/** A text, and how tightly it binds. */
type Written = readonly [text: string, level: number];

const INFIX: Partial<Record<OperatorName, Written>> = {
  less: [' < ', 0],
  lessOrEqual: [' <= ', 0],
  add: [' + ', 1],
  sub: [' - ', 1],
  mul: ['*', 2],
  div: ['/', 2],
  pow: ['^', 3],
};
const WHOLE = 4;
const LONGEST = 80;

function leafText(leaf: Leaf, { fields, axes }: Names): string {
  if (leaf.kind === 'constant') return `${Number(leaf.value.toPrecision(10))}`;
  if (leaf.kind === 'coordinate') return axes[leaf.axis];
  if (leaf.kind === 'parameter') return leaf.name;
  if (leaf.kind !== 'field') return leaf.kind === 'time' ? 't' : '…';
  const subscript = axes.map((name, axis) => name.repeat(leaf.orders[axis])).join('');
  return fields[leaf.index] + (subscript && `_${subscript}`);
}

export function print(root: Expression, names: Names): string {
  const within = ([text, level]: Written, least: number): string => (level < least ? `(${text})` : text);
  const write = (node: Expression, args: Written[]): Written => {
    if (isLeaf(node)) return [leafText(node, names), WHOLE];
    const list = args.map(([text]) => text).join(', ');
    if (node.kind === 'derivative') return [`d${names.axes[node.axis]}(${list})`, WHOLE];
    if (node.kind === 'call') return [`f(${list})`, WHOLE];
    if (node.kind === 'known') return [`${node.callee.name}(${list})`, WHOLE];
    if (node.operator === 'atLeast' || node.operator === 'atMost') return args[0];
    if (node.operator === 'neg') return [`-${within(args[0], 2)}`, 1];
    const infix = INFIX[node.operator];
    if (!infix) return [`${node.operator}(${list})`, WHOLE];
    const [sign, level] = infix;
    // A number is typed after what it bounds.
    if (level === 0 && node.args[0].kind === 'constant')
      return [args[1][0] + sign.replace('<', '>') + args[0][0], 0];
    return [within(args[0], level) + sign + within(args[1], level + 1), level];
  };
  return fold<Written>(root, (node, args) => {
    const written = write(node, args);
    return written[0].length > LONGEST ? [`${written[0].slice(0, LONGEST)}…`, WHOLE] : written;
  })[0];
}
