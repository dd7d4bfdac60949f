/** The fields that hold the values on sides with dynamic conditions, and the same problem without them. */
import { expandDerivatives } from './derivative.js';
import type { Evolution } from './evolution.js';
import { type Expression, neg, ONE } from './expression.js';
import { fieldsIn, leafKey, leaves } from './traverse.js';

/** Whether two lists of expressions read the same fields and the same numbers that change. */
function readAlike(...lists: [Expression[], Expression[]]): boolean {
  const [a, b] = lists.map(
    (list) => new Set<unknown>([...fieldsIn(list).map(leafKey), ...leaves(list, 'parameter')]),
  );
  return a.size === b.size && [...a].every((leaf) => b.has(leaf));
}

/** Nothing unless the last field is such a one, and its condition gives a slope. That condition then has its `capacity`. */
export function withoutLastStore(evolution: Evolution): Evolution | undefined {
  const { fields, equations, initial, conditions } = evolution;
  const tie = conditions.find(({ dynamic }) => dynamic?.store === fields.length - 1);
  if (!tie?.dynamic || tie.loan) return undefined;
  // Where a rewrite has changed what the condition reads, only the field's equation is up to date.
  const { rhs } = equations[tie.dynamic.store];
  const current = readAlike([tie.dynamic.rest, tie.dynamic.capacity], [rhs]);
  const { rest, capacity } = current ? tie.dynamic : { rest: neg(rhs), capacity: ONE };
  const own = fieldsIn([expandDerivatives(rest)]).filter(({ index }) => index === tie.field);
  if (Math.max(...own.map(({ orders }) => orders[tie.axis])) !== 1) return undefined;
  const flux = { ...tie, residual: rest, capacity, dynamic: undefined };
  return {
    ...evolution,
    fields: fields.slice(0, -1),
    equations: equations.slice(0, -1),
    initial: initial.slice(0, -1),
    conditions: conditions.map((one) => (one === tie ? flux : one)),
  };
}

/** For a steady state, where no capacity acts, and such a field would have no equation. */
export function withoutStores(evolution: Evolution): Evolution {
  const shorter = withoutLastStore(evolution);
  return shorter ? withoutStores(shorter) : evolution;
}
