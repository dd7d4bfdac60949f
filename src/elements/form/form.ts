/**
 * The rows of M y′ = F on any mesh, as expressions: orthogonal collocation (de Boor and Swartz 1973). The equations
 * hold at the nodes, and algebraic rows tie the elements together and impose the conditions.
 */
import { directionOf, type Interval } from '../../core/state.js';
import type { Equations } from '../../equation/evolution.js';
import { type Expression, field } from '../../equation/expression.js';
import type { PointCondition } from '../../equation/point-conditions.js';
import { type Closure, closuresOf, coefficientsOf } from './closures.js';
import { type EndRow, endRows, lowerConditions } from './end-rows.js';
import { type FaceRows, FaceWriter, potentialOf } from './face-rows.js';
import { type Lowered, lower } from './lowering.js';
import { smeared } from './smearing.js';
import { type Trace, Traces } from './traces.js';

export type IntervalProblem = Equations & { readonly conditions: readonly PointCondition[] };

export interface Form extends Lowered {
  /** The user's fields. Companions follow them among the unknowns. */
  readonly fields: readonly string[];
  readonly interval: Interval;
  readonly closures: readonly Closure[];
  /** For each field, what is continuous in its place at a break. */
  readonly potentials: readonly Expression[];
  /** In terms of the user's fields, what changes sign where the equations jump with the state. */
  readonly switches: readonly Expression[];
  readonly faceRows: readonly FaceRows[];
  readonly endRows: readonly EndRow[];
  readonly traces: readonly Trace[];
}

export function formOf(problem: IntervalProblem, hasBreaks: boolean, span: readonly [number, number]): Form {
  const lowered = lower(problem.fields, problem.equations);
  const coefficient = coefficientsOf(lowered);
  const conditions = lowerConditions(problem.conditions, lowered);
  const closures = closuresOf(lowered, coefficient, conditions);
  const traces = new Traces();
  const direction = directionOf(span);
  const faces = new FaceWriter(lowered, coefficient, traces, hasBreaks, direction);
  return {
    ...lowered,
    equations: lowered.equations.map(({ rhs, constraint }) => ({ rhs: smeared(rhs).e, constraint })),
    switches: problem.equations.flatMap(({ rhs }) => smeared(rhs).switches),
    potentials: closures.map((closure, index) =>
      closure.kind === 'smooth' && closure.equation !== undefined
        ? potentialOf(lowered.equations[closure.equation].rhs, index)
        : field(index),
    ),
    fields: problem.fields,
    interval: problem.domain[0],
    closures,
    faceRows: closures.map((closure, index) => faces.rows(index, closure)),
    endRows: endRows(lowered, closures, conditions, { coefficient, traces, direction }),
    traces: traces.list.map(({ e, held }) => ({ e: held ? e : smeared(e).e, held })),
  };
}
