/** For a space whose conditions can read only along the normal: each derivative along a side becomes a field, `h = u_y`. */
import { expandDerivatives } from '../equation/derivative.js';
import { type Field, sub, totalOrder, ZERO } from '../equation/expression.js';
import { print } from '../equation/print.js';
import { fieldsIn, leafKey, substitute } from '../equation/traverse.js';
import { type Plain, withField } from './draft.js';

export function sideFields(plain: Plain): Plain {
  let form = plain;
  const axes = new Set<number>();
  const added = new Map<string, Field>();
  const fieldFor = (leaf: Field): Field => {
    const known = added.get(leafKey(leaf));
    if (known) return known;
    const [next, own] = withField(form, `${print(leaf, form)} on a side`, ZERO);
    form = { ...next, equations: [...next.equations, { rhs: sub(leaf, own), constraint: true }] };
    added.set(leafKey(leaf), own);
    return own;
  };
  const conditions = plain.conditions.map((condition) => {
    const isOblique = (leaf: Field): boolean => totalOrder(leaf) > leaf.orders[condition.axis];
    const expanded = expandDerivatives(condition.residual);
    if (!fieldsIn([expanded]).some(isOblique)) return condition;
    axes.add(condition.axis);
    const residual = substitute(expanded, (leaf) =>
      leaf.kind === 'field' && isOblique(leaf) ? fieldFor(leaf) : undefined,
    );
    return { ...condition, residual };
  });
  // Where two such sides meet, each would feed on the other's extrapolation, and grow. The space refuses those.
  return axes.size === 1 ? { ...form, conditions } : plain;
}
