/** The signs, in the text and the initial data, that one series will not serve a problem. */
import type { RunContext } from '../core/problem.js';
import type { IntervalProblem } from '../elements/form/form.js';
import { offsetOf } from '../elements/piecewise.js';
import { largest } from '../elements/reference.js';
import { samplerOf } from '../elements/sampler.js';
import { fitFaces } from '../elements/start/fit.js';
import type { Survey } from '../elements/start/survey.js';
import { termCurve } from '../elements/start/terms.js';
import { expandDerivatives, partial } from '../equation/derivative.js';
import { field, isZero } from '../equation/expression.js';
import { switchOf } from '../equation/stops.js';
import { dependencies, nodes, ON_STATE } from '../equation/traverse.js';

/** A mesh is local if an element is under this share of the interval, and this much narrower than the mean. */
const [NARROW, UNEVEN] = [1 / 200, 6];
/** Where in the span a term that may move is looked at. */
const SAMPLE_TIMES = [0.01, 0.237, 0.519, 0.761, 0.99];
const MAX_ELEMENTS = 1024;
/** A region is faint if its tolerance is under this share of the field's largest. It counts from the second share on. */
const [FAINT, WIDE] = [0.03, 0.05];
/** Errors there matter if they would grow by e to this power. */
const GROWTH = 3;

/** Whether a feature is so narrow that a series would be long, or might miss it. */
export function isLocal(faces: ArrayLike<number>, narrow = NARROW): boolean {
  const count = faces.length - 1;
  let least = Infinity;
  for (let element = 0; element < count; element++)
    least = Math.min(least, faces[element + 1] - faces[element]);
  const share = least / (faces[count] - faces[0]);
  return share < narrow && UNEVEN * share * count < 1;
}

/** Whether a term of the equations jumps, kinks or has a narrow feature. */
export function hasRoughTerms({ breaks, pinned, roaming }: Survey, { span, tolerance }: RunContext): boolean {
  const faces = Float64Array.from(pinned).sort();
  if (breaks.size > 0 || isLocal(faces)) return true;
  const times = new Set(SAMPLE_TIMES.map((share) => span[0] + share * (span[1] - span[0])));
  return roaming.some(({ at }) =>
    [...times].some((t) =>
      isLocal(fitFaces(faces, [termCurve(at(t), Math.max(1e-9, tolerance.rtol))], MAX_ELEMENTS).faces),
    ),
  );
}

/**
 * Whether a field is faint over a wide region where small values grow, as ahead of an invading front. A series has the
 * same error everywhere, and there it would grow too.
 */
export function hasFaintGrowth(
  { equations }: IntervalProblem,
  { initial }: Survey,
  { span, tolerance }: RunContext,
): boolean {
  const { faces, values } = initial;
  const elements = [...faces.subarray(1).keys()];
  return equations.some(({ rhs, constraint }, index) => {
    const sizes = elements.map((element) => largest(values, offsetOf(faces, index, element)));
    const allowed = (size: number): number => tolerance.atol[index] + tolerance.rtol * size;
    const bound = FAINT * allowed(sizes.reduce((a, b) => Math.max(a, b)));
    const faint = elements.filter((element) => allowed(sizes[element]) < bound);
    if (constraint || faint.length === 0) return false;
    const slope = partial(expandDerivatives(rhs), field(index));
    if (isZero(slope)) return false;
    const rates = samplerOf(slope)(span[0], initial);
    const growing = faint.filter((element) => rates[element] * (span[1] - span[0]) > GROWTH);
    const width = growing.reduce((sum, element) => sum + faces[element + 1] - faces[element], 0);
    return width > WIDE * (faces[elements.length] - faces[0]);
  });
}

/** Whether the equations jump or kink at some value of the fields. */
export function switchesOnState({ equations }: IntervalProblem): boolean {
  const sides = equations.map(({ rhs }) => rhs);
  const bitsOf = dependencies(sides);
  return nodes(sides).some((node) => bitsOf(node) & ON_STATE && switchOf(node));
}
