/**
 * The rows of M y′ = F on any mesh, as expressions: orthogonal collocation (de Boor and Swartz 1973). The equations
 * hold at the nodes, and algebraic rows tie the elements together and impose the conditions.
 */
import { directionOf, type Interval } from '../../core/state.js';
import type { Equations } from '../../equation/evolution.js';
import { add, type Expression, field, mul, scaled, ZERO } from '../../equation/expression.js';
import type { PointCondition } from '../../equation/point-conditions.js';
import { type Closure, closuresOf, coefficientsOf } from './closures.js';
import { clipped, radicandsOf, supplement } from './degeneracy.js';
import { type EndRow, endRows, lowerConditions } from './end-rows.js';
import { conserves, type FaceRows, FaceWriter, potentialOf } from './face-rows.js';
import { type Lowered, lower, nested, slope } from './lowering.js';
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
  /** In terms of the user's fields, what changes sign where the equations jump at a place that moves. */
  readonly switches: readonly Expression[];
  /** Likewise, the arguments of roots, which count as zero where they are negative. */
  readonly radicands: readonly Expression[];
  readonly faceRows: readonly FaceRows[];
  readonly endRows: readonly EndRow[];
  readonly traces: readonly Trace[];
}

function softened(e: Expression): Expression {
  return smeared(clipped(e)).e;
}

export function formOf(problem: IntervalProblem, hasBreaks: boolean, span: readonly [number, number]): Form {
  const lowered = lower(problem.fields, problem.equations);
  const coefficient = coefficientsOf(lowered);
  const conditions = lowerConditions(problem.conditions, lowered);
  const closures = closuresOf(lowered, coefficient, conditions);
  const traces = new Traces();
  const direction = directionOf(span);
  const owners = closures.map((closure) => (closure.kind === 'smooth' ? closure.equation : undefined));
  const diffusivities = owners.map((equation, index) =>
    equation === index && !lowered.equations[index].constraint && conserves(lowered.equations[index].rhs)
      ? nested(coefficient(index, index, 2))
      : ZERO,
  );
  const supplements = diffusivities.map((own) => scaled(direction, supplement(scaled(direction, own))));
  const faces = new FaceWriter(lowered, coefficient, traces, hasBreaks, direction);
  const sides = problem.equations.map(({ rhs }) => rhs);
  return {
    ...lowered,
    equations: lowered.equations.map(({ rhs, constraint }, index) => ({
      rhs: softened(add(rhs, slope(mul(supplements[index], slope(field(index)))))),
      constraint,
    })),
    fields: problem.fields,
    interval: problem.domain[0],
    closures,
    switches: sides.flatMap((rhs) => smeared(rhs).switches),
    radicands: sides.flatMap(radicandsOf),
    potentials: owners.map((equation, index) =>
      equation === undefined ? field(index) : potentialOf(lowered.equations[equation].rhs, index),
    ),
    faceRows: closures.map((closure, index) =>
      faces.rows(index, closure, add(diffusivities[index], supplements[index])),
    ),
    endRows: endRows(lowered, closures, conditions, { coefficient, traces, direction }),
    traces: traces.list.map(({ e, held }) => ({ e: held ? clipped(e) : softened(e), held })),
  };
}
