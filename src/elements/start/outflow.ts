/**
 * Where a flow meets an end, the layer there rings through the whole interval until it is resolved, and so does not
 * show its place. A run in time sees it form. A steady run must be ready for it.
 */

import { div } from '../../equation/expression.js';
import { coefficientsOf } from '../form/closures.js';
import type { Piecewise } from '../piecewise.js';
import { samplerOf } from '../sampler.js';
import type { Setting } from '../setting.js';

/** The faces lie at distances from the end that grow by this factor. */
const RATIO = 3;

/** Faces graded toward each end, down to the width that diffusion and flow give a layer there. */
export function outflowFaces({ problem, form, context }: Setting, state: Piecewise): number[] {
  const [low, high] = form.interval;
  const coefficient = coefficientsOf(problem);
  return problem.fields.flatMap((_, index) => {
    const closure = form.closures[index];
    if (closure.kind !== 'smooth' || closure.equation !== index) return [];
    // In a·u_xx + b·u_x, the layer is exp(−b·x/a).
    const widths = samplerOf(div(coefficient(index, index, 2), coefficient(index, index, 1)))(
      context.span[0],
      state,
    );
    const faces: number[] = [];
    for (let width = widths[0]; width > 0 && RATIO * width < high - low; width *= RATIO)
      faces.push(low + width);
    for (let width = -widths[widths.length - 1]; width > 0 && RATIO * width < high - low; width *= RATIO)
      faces.push(high - width);
    return faces;
  });
}
