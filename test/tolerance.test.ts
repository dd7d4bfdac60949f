import { pde, solve } from 'marchline';
import { describe, expect, test } from 'vitest';
import { METHOD_NAMES } from '../integrators/registry.js';
import { CLOSED_FORMS } from './closed-forms.js';
import { errorOf } from './support.js';

describe.each(METHOD_NAMES)('%s on Chebyshev stays within 30 tolerances, between steps too', (method) => {
  const exponents = method === 'radau' ? [3, 4, 5, 6, 7, 8, 9, 10] : [3, 6, 10];
  test.each(Object.entries(CLOSED_FORMS))('on %s', (_, { spec, exact }) => {
    for (const rtol of exponents.map((exponent) => 10 ** -exponent)) {
      const saveAt = [0.137, 0.611, 1].map((share) => share * spec.tspan[1]);
      for (const state of solve(pde(spec), { method, rtol, atol: rtol / 100, saveAt }).states) {
        const { error, size } = errorOf(state, exact);
        expect(error, `rtol ${rtol}, t = ${state.t}`).toBeLessThan(30 * rtol * size);
      }
    }
  });
});
