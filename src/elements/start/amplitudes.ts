/** In a wave, a field that starts at zero gets its size from the others: a velocity from a displacement, say. */
import { offsetOf, type Piecewise, pointsOf } from '../piecewise.js';
import { largest, POINTS, slopeOf } from '../reference.js';
import type { Setting } from '../setting.js';

/** The wavenumber of a field's steepest part. */
function wavenumberOf({ faces, values }: Piecewise, field: number): number {
  let [least, most, steepest] = [Infinity, -Infinity, 0];
  for (let element = 0; element < faces.length - 1; element++) {
    const offset = offsetOf(faces, field, element);
    steepest = Math.max(steepest, largest(slopeOf(values, offset, faces[element + 1] - faces[element]), 0));
    [least, most] = [Math.min(least, values[offset + 4]), Math.max(most, values[offset + 4], values[offset])];
  }
  return most > least ? steepest / (most - least) : 0;
}

/** For each field that evolves, how far its present rate takes it in a radian of the wave, or in the time that remains. */
export function amplitudesOf(
  setting: Setting,
  t: number,
  remaining: number,
  state: Piecewise,
  rates: Float64Array,
): number[] {
  const { faces } = state;
  const k = Math.max(setting.waves.lowest, ...setting.evolving.map((field) => wavenumberOf(state, field)));
  const frequency = Math.max(
    ...setting.dispersions(t, state).map(({ dispersion }) => dispersion(k).frequency),
  );
  return setting.form.fields.map((_, field) => {
    const own = rates.subarray(field * pointsOf(faces), (field + 1) * pointsOf(faces));
    const rate = own.reduce(
      (most, value, i) => ((i + 1) % POINTS < 2 ? most : Math.max(most, Math.abs(value))),
      0,
    );
    return setting.evolving.includes(field) && rate < Infinity
      ? rate * Math.min(remaining, 1 / frequency)
      : 0;
  });
}
