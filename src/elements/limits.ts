/** Says so where the elements cannot hold the tolerance, and ends a run that no mesh could serve. */
import { Failure } from '../core/errors.js';
import { LOOSEST } from './accuracy.js';
import { offsetOf, type Piecewise } from './piecewise.js';
import { canSplit } from './remesh.js';
import type { Setting } from './setting.js';

/** An error of this share of a field, in an element that cannot be split, is a jump. */
const JUMP = 1e-2;
/** Waves that grow at less than this share of the rate at which they fade elsewhere come from a small undershoot. */
const UNDERSHOOT = 1e-2;

export interface Flaw {
  readonly field: string;
  readonly x: number;
  readonly error: number;
  /** The error over the field's largest value. */
  readonly share: number;
}

export function brief(value: number, digits = 2): number {
  return Number(value.toPrecision(digits));
}

export function worstOf(excesses: Float64Array): number {
  return excesses.reduce((worst, excess, element) => (excess > excesses[worst] ? element : worst), 0);
}

/** The field with the largest relative error in an element. The accuracy has surveyed the state. */
export function flawIn({ accuracy, form }: Setting, { faces, values }: Piecewise, element: number): Flaw {
  const flaws = form.fields.map((name, field) => {
    const error = accuracy.error(field, values, offsetOf(faces, field, element));
    return {
      field: name,
      x: (faces[element] + faces[element + 1]) / 2,
      error,
      share: error && error / accuracy.peak(field),
    };
  });
  return flaws.reduce((a, b) => (b.share > a.share ? b : a));
}

/** Throws if the equations make short waves grow without bound, at one of the places or at large. */
export function checkWellPosed(
  setting: Setting,
  t: number,
  state: Piecewise,
  places: readonly number[] = [],
): void {
  const found = setting
    .dispersions(t, state, places)
    .map((one) => ({ ...one, damping: setting.waves.ultimate(one.dispersion) }));
  const growing = found.find(({ field, damping }) =>
    found.every((other) => other.field !== field || -damping > UNDERSHOOT * Math.max(0, other.damping)),
  );
  if (!growing) return;
  throw new Failure(
    'unresolved',
    `the problem is ill-posed near x = ${brief(growing.x, 6)}: the shorter a wave of ${setting.form.fields[growing.field]}, the ` +
      'faster it grows, so no resolution can follow it. Check the sign of the highest derivative and the direction of tspan, ' +
      'or add a term that damps short waves',
  );
}

export class Limits {
  private largest = 0;

  constructor(private readonly setting: Setting) {}

  /** For a state whose excess no split can lower. */
  meet(t: number, state: Piecewise, excesses: Float64Array): void {
    const { setting } = this;
    const { accuracy, rules, options } = setting;
    const element = worstOf(excesses);
    const flaw = flawIn(setting, state, element);
    if (canSplit(state.faces, element)) {
      accuracy.relief = Math.max(accuracy.relief, Math.min(LOOSEST, 2 * flaw.share));
      this.report(
        t,
        flaw,
        `maxUnknowns = ${options.maxUnknowns} is too few`,
        'Raise it in space, or loosen rtol',
      );
      return;
    }
    const pinned = state.faces
      .subarray(Math.max(0, element - 1), element + 3)
      .some((x) => rules.pinned.has(x));
    if (flaw.share > JUMP && !pinned) {
      throw new Failure(
        'unresolved',
        `${flaw.field} has grown too steep to resolve at x = ${brief(flaw.x, 8)}. It forms a shock or blows up there. For a ` +
          'shock, add a little diffusion; otherwise look at the partial solution',
      );
    }
    if (!pinned) this.relieve(t, state, element);
    else if (flaw.share > 10 * accuracy.tolerance.rtol)
      this.report(
        t,
        flaw,
        'Rounding allows no thinner elements',
        'Check that the condition there suits the equation',
      );
  }

  /** Asks for one digit less than an element has now, since the solution is not smooth there. False if no less can be asked. */
  relieve(t: number, state: Piecewise, element: number): boolean {
    const { accuracy, form } = this.setting;
    if (accuracy.relief >= LOOSEST) return false;
    const flaw = flawIn(this.setting, state, element);
    const { rtol } = accuracy.tolerance;
    accuracy.relief = Math.min(
      LOOSEST,
      10 * Math.max(accuracy.relief, Math.min(flaw.share, rtol), rtol / 100),
    );
    const error = accuracy.relief * accuracy.peak(form.fields.indexOf(flaw.field));
    if (accuracy.relief > rtol) {
      const remedy = 'Smooth the term or the data that cause it, or measure the error with verify';
      this.report(
        t,
        { ...flaw, error, share: accuracy.relief },
        'The solution has a kink that moves, and is too rough',
        remedy,
      );
    }
    return true;
  }

  /** The one warning, which keeps the largest error so far. */
  report(t: number, { field, x, error, share }: Flaw, cause: string, remedy: string): void {
    if (share < this.largest) return;
    this.largest = share;
    this.setting.context.warn(
      'unresolved',
      `${cause} to hold the tolerance: the error of ${field} may be about ${brief(error, 1)} or more, from near ` +
        `x = ${brief(x, 6)} at t = ${brief(t, 6)}. ${remedy}.`,
      true,
    );
  }
}
