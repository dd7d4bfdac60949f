/** The row that each field has at each end: a condition, or what closes the scheme where there is none. */
import { InputError } from '../../core/errors.js';
import {
  add,
  apply,
  div,
  type Expression,
  field,
  load,
  mul,
  ONE,
  scaled,
  sub,
  sum,
} from '../../equation/expression.js';
import { type PointCondition, type Tapes, tapesOf } from '../../equation/point-conditions.js';
import { substitute } from '../../equation/traverse.js';
import { type Closure, type Coefficients, type Pair, sideOf } from './closures.js';
import { windRow } from './face-rows.js';
import { type Lowered, locate, slope } from './lowering.js';
import { gap, SCALE, top } from './tables.js';
import type { Traces } from './traces.js';

/** A trace at the point ξ of [−1, 1], which is a face. */
export interface Read {
  readonly trace: number;
  readonly xi: number;
}

export interface EndRow extends Tapes {
  readonly field: number;
  readonly side: 0 | 1;
  readonly reads: readonly Read[];
}

/** A clamped end holds u_x = −LIFT·width·gap(u_xx). Stability needs under 4/49, by the inverse inequality. */
const LIFT = 0.02;
/** The weight of a condition's misfit in the flux at its end. Without it, one mode would never decay. */
const PENALTY = 50;

/** The conditions in terms of the companions, each given to the highest of its field's that it reads. */
export function lowerConditions(
  conditions: readonly PointCondition[],
  { meanings }: Lowered,
): PointCondition[] {
  return conditions.map((condition) => {
    const reads = condition.reads.map((read) => ({ ...locate(meanings, read), xi: read.xi }));
    const own = reads.filter((read) => meanings[read.field].field === condition.field);
    return { ...condition, reads, field: Math.max(condition.field, ...own.map((read) => read.field)) };
  });
}

/** For each field and side in turn, the condition that takes its row. */
function seat(
  conditions: readonly PointCondition[],
  closures: readonly Closure[],
): (PointCondition | undefined)[] {
  const needs = closures.flatMap((closure) =>
    [0, 1].map(
      (side) => closure.kind === 'smooth' || (closure.kind === 'integrated' && closure.side === side),
    ),
  );
  const takes = needs.map(
    (needed, row) => needed || !['pointwise', 'integrated'].includes(closures[row >> 1].kind),
  );
  const seats: (PointCondition | undefined)[] = needs.map(() => undefined);
  const preferences: ((row: number, condition: PointCondition) => boolean)[] = [
    (row, condition) => takes[row] && row === 2 * condition.field + sideOf(condition),
    (row, condition) => needs[row] && row % 2 === sideOf(condition),
    (row) => needs[row],
    (row, condition) => takes[row] && row % 2 === sideOf(condition),
  ];
  for (const fits of preferences) {
    for (const condition of conditions.filter((one) => !seats.includes(one))) {
      const row = seats.findIndex((seated, i) => !seated && fits(i, condition));
      if (row >= 0) seats[row] = condition;
    }
  }
  if (conditions.every((one) => seats.includes(one)) && needs.every((needed, row) => !needed || seats[row]))
    return seats;
  throw new InputError(
    'the boundary conditions do not fit the constraints of the first order. Give each such constraint one condition.',
  );
}

class EndWriter {
  readonly reads: Read[] = [];

  constructor(
    private readonly traces: Traces,
    private readonly side: 0 | 1,
  ) {}

  get normal(): number {
    return 2 * this.side - 1;
  }

  at(e: Expression, held = false, xi = this.normal): Expression {
    if (e.kind === 'constant') return e;
    return load(this.reads.push({ trace: this.traces.add(e, held), xi }) - 1);
  }

  /** `clamped` gives the companion of a field whose conditions here would otherwise leave that companion free. */
  condition(
    { residual, reads, field: own, lent }: PointCondition,
    clamped: (index: number) => number | undefined,
  ): Expression {
    const values = reads.map(({ field: index, order, xi }) => {
      const companion = order === 1 ? clamped(index) : undefined;
      const e = slope(field(index), order);
      if (companion === undefined) return this.at(e, false, xi);
      return this.at(add(e, scaled(this.normal * LIFT, div(gap(field(companion)), SCALE))), false, xi);
    });
    const read = (e: Expression): Expression =>
      substitute(e, (leaf) => (leaf.kind === 'load' ? values[leaf.slot] : undefined));
    if (!lent) return read(residual);
    return sub(read(residual), mul(read(lent), this.at(scaled(LIFT, div(gap(field(own)), SCALE)))));
  }

  /** What leaves the domain here is taken from inside. */
  outflow(
    index: number,
    block: readonly number[],
    entry: (row: number, column: number) => Expression,
  ): Expression {
    const wind = windRow(index, block, (row, column) => this.at(entry(row, column), true));
    const weights = block.map((other, j) =>
      other === index ? add(ONE, apply('abs', wind[j])) : scaled(this.normal, wind[j]),
    );
    return sum(block.map((other, j) => mul(weights[j], this.at(gap(field(other))))));
  }

  penalty({ value, flux, a, b, c }: Pair, direction: number): Expression {
    const weight = scaled(PENALTY * this.normal * direction, mul(apply('sign', a), mul(b, SCALE)));
    return sub(
      mul(this.at(c, true), this.at(gap(field(flux)))),
      mul(this.at(weight, true), this.at(gap(field(value)))),
    );
  }
}

export function endRows(
  { equations, meanings }: Lowered,
  closures: readonly Closure[],
  conditions: readonly PointCondition[],
  { coefficient, traces, direction }: { coefficient: Coefficients; traces: Traces; direction: number },
): EndRow[] {
  const seats = seat(conditions, closures);
  return seats.map((condition, row) => {
    const [index, side] = [row >> 1, row % 2 === 0 ? (0 as const) : (1 as const)];
    const closure = closures[index];
    const writer = new EndWriter(traces, side);
    const clamped = (owner: number): number | undefined => {
      const companion = meanings.findIndex((jet) => jet.field === owner && jet.order === 2);
      const read = conditions.some(
        (one) => sideOf(one) === side && one.reads.some((r) => r.field === companion),
      );
      return companion < 0 || read || equations[owner].constraint ? undefined : companion;
    };
    const pair = closure.kind === 'alternating' ? closure.pair : undefined;
    let residual: Expression;
    if (condition?.acts) {
      const acts = writer.condition({ ...condition, residual: condition.acts }, clamped);
      residual = apply('if', acts, writer.condition(condition, clamped), writer.at(gap(field(index))));
    } else if (condition) residual = writer.condition(condition, clamped);
    else if (closure.kind === 'upwind')
      residual = writer.outflow(index, closure.block, (i, j) => scaled(direction, coefficient(i, j, 1)));
    else if (pair && seats[2 * (pair.value + pair.flux - index) + side])
      residual = writer.penalty(pair, direction);
    else residual = writer.at((closure.kind === 'integrated' ? top : gap)(field(index)));
    return { field: index, side, reads: writer.reads, ...tapesOf(residual, writer.reads.length) };
  });
}
