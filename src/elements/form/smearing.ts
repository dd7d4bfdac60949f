/**
 * Where a comparison of the fields, or of x with t, switches inside an element, Gauss's rule would place the switch at the nearest
 * node, and F would jump as it passes each one. So the step is spread evenly over a few nodes. That errs only to
 * the second order in their spacing, and changes nothing where the fields are level or far from the switch.
 */

import { expandDerivatives, partial } from '../../equation/derivative.js';
import {
  add,
  apply,
  argumentsOf,
  constant,
  coordinate,
  div,
  type Expression,
  field,
  isOperation,
  isZero,
  mul,
  ONE,
  scaled,
  sub,
  sum,
  TIME,
  withArguments,
  ZERO,
} from '../../equation/expression.js';
import { isComparison } from '../../equation/stops.js';
import { Tape } from '../../equation/tape.js';
import {
  dependencies,
  fieldsIn,
  fold,
  leafKey,
  nodes,
  ON_SPACE,
  ON_STATE,
  ON_TIME,
} from '../../equation/traverse.js';
import { nested, slope } from './lowering.js';
import { SPACING } from './tables.js';

/** Half the width of the ramp, as a share of the elements' width there. */
const RAMP = 0.25;

/** Rises from 0 to 1 as s passes through zero, with two continuous derivatives. */
function ramp(s: Expression, sharp: Expression, fixed: Expression): Expression {
  const width = isZero(fixed) ? scaled(RAMP, mul(SPACING, apply('abs', slope(s)))) : fixed;
  const z = div(s, width);
  const square = mul(z, z);
  const odd = mul(z, add(constant(15), mul(square, sub(scaled(3, square), constant(10)))));
  return apply('if', apply('less', apply('abs', s), width), add(constant(0.5), scaled(1 / 16, odd)), sharp);
}

/** `if`, for a condition between 0 and 1. A branch that is not finite beyond its own side leaves the choice sharp. */
function blend(share: Expression, sharp: Expression, a: Expression, b: Expression): Expression {
  const mixed = add(b, mul(share, sub(a, b)));
  const finite = apply('less', apply('abs', mixed), constant(Number.MAX_VALUE));
  return apply('if', mul(mul(share, sub(ONE, share)), finite), mixed, sharp);
}

/** Whether the branches of an `if` meet where it switches, as far as one trial state shows. Then it only kinks. */
function meets(choice: Expression): boolean {
  const [condition, ...branches] = argumentsOf(expandDerivatives(choice));
  if (!isComparison(condition)) return false;
  const [a, b] = argumentsOf(condition);
  const s = sub(a, b);
  const [moved = coordinate(0)] = fieldsIn([s]);
  const leaves = [
    moved,
    ...fieldsIn([condition, ...branches]).filter((leaf) => leafKey(leaf) !== leafKey(moved)),
  ];
  const tape = new Tape(
    [s, partial(s, moved), ...branches],
    [...leaves, TIME, ...(moved.kind === 'field' ? [coordinate(0)] : [])],
  );
  for (let i = 0; i < leaves.length + (moved.kind === 'field' ? 2 : 1); i++)
    tape.registers[i] = 0.5 + 0.3 * Math.sin(i + 1);
  tape.run();
  const apart = Math.abs(tape.result(2) - tape.result(3));
  for (let iteration = 0; iteration < 30 && tape.result(0) !== 0; iteration++) {
    tape.registers[0] -= tape.result(0) / tape.result(1);
    tape.run();
  }
  return Math.abs(tape.result(2) - tape.result(3)) <= 1e-9 * (Math.abs(tape.result(2)) + (apart || 0));
}

export interface Smeared {
  readonly e: Expression;
  /** What changes sign at each of the steps that were spread. */
  readonly switches: readonly Expression[];
}

interface Part extends Smeared {
  readonly sharp: Expression;
  /** Whether it was 0 or 1, and whether it may now lie between. */
  readonly truth: boolean;
  readonly soft: boolean;
}

/**
 * Under dx(…) a step would put a kink in the field, so there it is instead spread over a range of each field, which
 * leaves something for the mesh to resolve. `flux` says that the whole expression is under one.
 */
export function smeared(root: Expression, ranges: readonly Expression[] = [], flux = false): Smeared {
  const inner = new Set(nodes(flux ? [root] : nodes([root]).filter((node) => node.kind === 'derivative')));
  const fixedWidth = (node: Expression, s: Expression): Expression =>
    inner.has(node)
      ? sum(
          ranges.map((range, index) =>
            mul(range, apply('abs', nested(partial(expandDerivatives(s), field(index))))),
          ),
        )
      : ZERO;
  const bitsOf = dependencies([root]);
  return fold<Part>(root, (node, args) => {
    const operands = args.map(({ e }) => e);
    const [a, b, c] = operands;
    const e = withArguments(node, operands);
    const switches = [...new Set(args.flatMap((arg) => arg.switches))];
    const plain = {
      e,
      sharp: e,
      switches,
      truth: node.kind === 'constant' && [0, 1].includes(node.value),
      soft: false,
    };
    const moves = (bitsOf(node) & ON_STATE) !== 0 || (bitsOf(node) & ON_TIME && bitsOf(node) & ON_SPACE);
    const [left, right] = argumentsOf(node);
    if (isComparison(node) && !moves) return { ...plain, truth: true };
    if (isComparison(node))
      return {
        e: ramp(sub(b, a), e, fixedWidth(node, sub(right, left))),
        sharp: e,
        switches: [...switches, sub(right, left)],
        truth: true,
        soft: true,
      };
    if (isOperation(node, 'sign') && moves)
      return {
        ...plain,
        e: sub(scaled(2, ramp(a, scaled(0.5, add(ONE, e)), fixedWidth(node, left))), ONE),
        switches: [...switches, left],
      };
    if (!isOperation(node, 'if')) return plain;
    const truth = args[1].truth && args[2].truth;
    const soft = truth && args.some((arg) => arg.soft);
    if (!args[0].soft) return { ...plain, truth, soft };
    if (meets(node))
      return {
        ...plain,
        e: apply('if', args[0].sharp, b, c),
        switches: [...args[1].switches, ...args[2].switches],
      };
    return { ...plain, e: blend(a, apply('if', apply('less', constant(0.5), a), b, c), b, c), truth, soft };
  });
}
