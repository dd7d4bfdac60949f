/**
 * Reads the conditions of a boundary value problem. An integral becomes one more field, whose derivative is the
 * integrand and which is zero at the low end, so that every condition reads values at points.
 */
import { type PointCondition, type Reading, readAt } from '../chebyshev/conditions.js';
import { derivativeAt, lowestDegree } from '../chebyshev/lowest-degree.js';
import { firstKindPoints, mean } from '../chebyshev/series.js';
import { expandDerivatives } from '../equation/derivative.js';
import {
  constantValue,
  coordinate,
  type Expression,
  field,
  load,
  sub,
  TIME,
} from '../equation/expression.js';
import type { Scope } from '../equation/scope.js';
import { type Source, textError, whole } from '../equation/source.js';
import { scalarFunction } from '../equation/tape.js';
import { contains, fieldsIn } from '../equation/traverse.js';
import { cosineTransform } from '../kernels/cosine.js';
import { match } from './matching.js';

const QUADRATURE_POINTS = 32;

export type LooseCondition = Omit<PointCondition, 'field'>;

export interface BvpConditions {
  readonly conditions: readonly LooseCondition[];
  /** The derivatives of the added fields. */
  readonly integrands: readonly Expression[];
}

export function readConditions(scope: Scope, sources: readonly Source[]): BvpConditions {
  const {
    fields,
    domain: [interval],
  } = scope.vocabulary;
  const [low, high] = interval;
  const slack = 1e-12 * (high - low);
  const integrands: Expression[] = [];
  const conditions = sources.map((source) => {
    const reads: Reading[] = [];
    const refuse = (cause: string, remedy: string): Error => textError(source, whole(source), cause, remedy);
    const sides = scope.condition(source, {
      at(e, point) {
        const x = constantValue(point) ?? Number.NaN;
        const end = interval.find((value) => Math.abs(x - value) <= slack);
        return end !== undefined || (x > low && x < high) ? readAt(e, end ?? x, interval, reads) : undefined;
      },
      integral(e) {
        if (contains(e, 'load'))
          throw refuse('a value or an integral inside an integral', 'Take it out as a factor.');
        return readAt(
          field(fields.length + integrands.push(expandDerivatives(e)) - 1),
          high,
          interval,
          reads,
        );
      },
    });
    const residual = sub(...sides);
    if (contains(residual, 'field') || contains(residual, 'coordinate') || !contains(residual, 'load')) {
      throw refuse(
        'no place',
        `Say where the condition holds, as in "${fields[0]}(${low}) = 0" or "integral(${fields[0]}) = 1".`,
      );
    }
    return { residual, reads, text: source.text };
  });
  return { conditions, integrands };
}

/** Gives each field as many conditions as its order. Which ones matters only to a preconditioner. */
export function shareOut(conditions: readonly LooseCondition[], orders: readonly number[]): PointCondition[] {
  const slots = orders.flatMap((order, owner) =>
    Array.from({ length: order }, (_, k) => ({ owner, xi: k % 2 === 0 ? -1 : 1 })),
  );
  const chosen = match(slots.length, conditions.length, (slot, item) =>
    conditions[item].reads.some((read) => read.field === slots[slot].owner && read.xi === slots[slot].xi),
  );
  const spare = conditions.filter((_, item) => !chosen.includes(item));
  return slots.map(({ owner }, slot) => ({ ...(conditions[chosen[slot]] ?? spare.shift()), field: owner }));
}

/** The polynomials of lowest degree that meet the conditions, as values at Chebyshev points. */
export function defaultGuess(
  scope: Scope,
  { conditions, integrands }: BvpConditions,
  parameter: number,
): Float64Array[] {
  const {
    fields,
    domain: [interval],
  } = scope.vocabulary;
  const scale = 2 / (interval[1] - interval[0]);
  const [points, xis] = [interval, [-1, 1] as const].map((range) =>
    firstKindPoints(range, QUADRATURE_POINTS),
  );
  const integrals = integrands.map((integrand) => {
    const leaves = fieldsIn([integrand]);
    const f = scalarFunction(integrand, [TIME, coordinate(0), ...leaves]);
    return (series: Float64Array[]): number => {
      const values = points.map((x, j) =>
        f(
          parameter,
          x,
          ...leaves.map((leaf) => derivativeAt(series[leaf.index], leaf.orders[0], xis[j], scale)),
        ),
      );
      cosineTransform(QUADRATURE_POINTS).toCoefficients(values, values);
      return (2 * mean(values)) / scale;
    };
  });
  const residuals = conditions.map(({ residual, reads }) =>
    scalarFunction(residual, [TIME, ...reads.map((_, i) => load(i))]),
  );
  return lowestDegree(fields.length, conditions.length + 4, (series) => {
    const read = ({ field: index, order, xi }: Reading): number =>
      index < fields.length
        ? derivativeAt(series[index], order, xi, scale)
        : integrals[index - fields.length](series);
    return conditions.map(({ reads }, i) => residuals[i](parameter, ...reads.map(read)));
  });
}
