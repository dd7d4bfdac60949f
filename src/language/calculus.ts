/** grad, div and lap, in any orthogonal coordinates. The components of a vector lie along the axes, in their order. */
import { counted } from '../core/check.js';
import {
  along,
  constantValue,
  div,
  type Expression,
  isOperation,
  mul,
  ONE,
  scaled,
  sum,
} from '../equation/expression.js';
import type { Metric } from '../equation/metric.js';
import { mapped, plus } from './complex.js';
import { Misuse } from './misuse.js';
import { linear, scalarOf, type Value, widened } from './value.js';

/** The derivative of a flux along an axis, through faces whose area varies as the weight does. */
function spreading({ weights }: Metric, axis: number, flux: Expression): Expression {
  return div(along(axis, mul(weights[axis], flux)), weights[axis]);
}

/** The same with a constant factor taken out, so that div(D*grad(u)) is D*lap(u). */
function factored(metric: Metric, axis: number, flux: Expression): Expression {
  if (isOperation(flux, 'neg')) return scaled(-1, factored(metric, axis, flux.args[0]));
  const factor = isOperation(flux, 'mul') ? constantValue(flux.args[0]) : undefined;
  return factor !== undefined && 'args' in flux
    ? scaled(factor, factored(metric, axis, flux.args[1]))
    : spreading(metric, axis, flux);
}

export function gradient({ scales }: Metric, value: Value): Value {
  const z = scalarOf(value);
  return scales.map((scale, axis) => mapped(z, (e) => div(along(axis, e), scale)));
}

export function divergence(metric: Metric, given: Value): Value {
  const { scales } = metric;
  const value = widened(given, scales.length);
  if (value.length !== scales.length) {
    throw new Misuse(
      `div needs a vector of ${counted(scales.length, 'component')}, not ${value.length},`,
      'Write grad(u), or [a, b] with one component for each axis.',
    );
  }
  return [
    value.map((z, axis) => mapped(z, (e) => div(factored(metric, axis, e), scales[axis]))).reduce(plus),
  ];
}

export function laplacian(metric: Metric, value: Value): Value {
  const { scales, density } = metric;
  if (value.length > 1 && density !== ONE)
    throw new Misuse('lap of a vector in curved coordinates', 'Write out each component.');
  return linear(value, (e) =>
    sum(scales.map((scale, axis) => div(spreading(metric, axis, along(axis, e)), mul(scale, scale)))),
  );
}
