import { describe, expect, test } from 'vitest';
import { trial } from './thin-features.js';
import { drawnInPlane, PLANE_FAMILIES } from './thin-features-plane.js';

/** Raise BOX_ROUNDS for a wider search, which also takes the features that vary along both axes to tight tolerances. */
const ROUNDS = Number(process.env.BOX_ROUNDS ?? 0);
const DRAWN_OUT = 14;

describe.each([1e-3, 1e-6, 1e-9])(
  'in a plane at rtol %f, the error is under ten times the tolerance or is warned of',
  (rtol) => {
    for (const [family, name] of PLANE_FAMILIES.entries()) {
      if (family >= DRAWN_OUT && rtol < 1e-3 && ROUNDS === 0) continue;
      test(`for ${name}`, () => {
        for (let round = 1; round <= Math.max(1, ROUNDS); round++) {
          const seed = 100 * round + family;
          const { excess, excuses } = trial(drawnInPlane(seed, rtol));
          // The first round is known to need no warning, so none can hide an error there.
          expect(excess, `seed ${seed}`).toBeLessThan(excuses.length > 0 && round > 1 ? Infinity : 10);
        }
      });
    }
  },
);
