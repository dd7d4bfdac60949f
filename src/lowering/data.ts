/** The initial data of a field that lowering adds. */
import { expandDerivatives } from '../equation/derivative.js';
import type { InitialData } from '../equation/evolution.js';
import { type Expression, nested } from '../equation/expression.js';
import { switchOf } from '../equation/stops.js';
import { fieldsIn, nodes, substitute } from '../equation/traverse.js';
import { SEAMLESS } from '../language/builtins.js';

/** Whether data have derivatives that can be trusted: they are text, with no jump or kink. */
export function isSmooth(data: InitialData): data is Expression {
  return (
    !('values' in data) &&
    !nodes([data]).some((node) => node.kind === 'call' || (switchOf(node) && !SEAMLESS.has(node)))
  );
}

/** An expression of the fields at the start. Nothing if it needs more than the values at the nodes of one of them. */
export function atStart(e: Expression, initial: readonly InitialData[]): InitialData | undefined {
  const expanded = expandDerivatives(e);
  if (expanded.kind === 'field' && expanded.orders.every((order) => order === 0))
    return initial[expanded.index];
  if (fieldsIn([expanded]).some(({ index }) => 'values' in initial[index])) return undefined;
  return substitute(expanded, (leaf) =>
    leaf.kind === 'field'
      ? expandDerivatives(nested(initial[leaf.index] as Expression, leaf.orders))
      : undefined,
  );
}
