/**
 * In a box, a condition with a time derivative gets a field of its own: `u_t = -u_x` becomes `u = b` with `b_t = -u_x`. That
 * field fills the box, but only its values on the side are used. On an interval, the equation for u gives u_t.
 */
import { constant, coordinate, div, type Expression, mul, neg, power, sub } from '../equation/expression.js';
import type { End } from '../equation/transport.js';
import { fieldsIn } from '../equation/traverse.js';
import { atStart } from './data.js';
import { type Draft, withField } from './draft.js';
import { factorsOf, without } from './rates.js';

/** Is 1 on a side, and fades toward the opposite one, whose layers and corners are no concern of this side's. */
function nearness({ domain }: Draft, { axis, side }: End): Expression {
  const [here, there] = [domain[axis][side], domain[axis][1 - side]];
  return power(div(sub(coordinate(axis), constant(there)), constant(here - there)), 2);
}

export function dynamicConditions(draft: Draft): Draft {
  if (draft.domain.length < 2) return draft;
  return draft.conditions.reduce((form, condition) => {
    const [rate, ...others] = fieldsIn([condition.residual], 'rate');
    if (!rate || others.length > 0) return form;
    const value = { ...rate, role: 'value' } as const;
    const start = atStart(value, draft.initial);
    if (!start) return form;
    const [next, own] = withField(form, `${draft.fields[rate.index]} in "${condition.text}"`, start);
    const [factor] = factorsOf(draft, condition, [rate]);
    const change = mul(nearness(draft, condition), div(without(condition.residual, [rate]), neg(factor)));
    return {
      ...next,
      statements: [...next.statements, { ...condition, residual: sub(change, { ...own, role: 'rate' }) }],
      conditions: next.conditions.map((one) =>
        one === condition ? { ...one, residual: sub(value, own) } : one,
      ),
    };
  }, draft);
}
