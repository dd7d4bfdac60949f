import { ode, solve } from 'marchline';
import { describe, expect, test } from 'vitest';
import { METHOD_NAMES } from '../integrators/registry.js';
import { INSULATED, solved, ZERO_ENDS } from './interval-support.js';
import { failure, IMPLICIT_METHODS, random } from './support.js';

const { exp, PI, sqrt } = Math;
const final = (equations, initial, end) => solve(ode({ equations, initial }), { tspan: [0, end] }).final;

describe('no step jumps a pulse in time', () => {
  test('in the flux through a wall', () => {
    const { final } = solved(
      {
        equations: 'T_t = 1e-5*T_xx',
        domain: { x: [0, 0.01] },
        boundary: { x: ['-20*T_x = 1e7*exp(-((t - 2)/0.01)^2)', 'T_x = 0'] },
        initial: 300,
      },
      60,
    );
    expect(final.value('T', 0)).toBeCloseTo(308.8622693, 4);
  });

  test.each([
    ['a Lorentzian', '1e-9/(1e-18 + (t - 3.3)^2)', PI],
    ['two smooth edges', '1e4*(tanh((t - 5)/1e-6) - tanh((t - 5.0001)/1e-6))', 2],
    ['a soliton', '1e5*sech((t - 5.1)*1e5)^2', 2],
    ['a train', 'exp(-1e6*sin(pi*(t - 0.5))^2)', (10 / sqrt(PI * 1e6)) * (1 + 1 / 4e6)],
  ])('shaped as %s', (_, pulse, area) => {
    expect((final(`q' = ${pulse}`, 0, 10).value('q') - area) / area).toBeCloseTo(0, 4);
  });

  // On a grid, the energy of a source is that of its nodes, so the source is uniform.
  const placements = {
    source: [{ equations: 'u_t = 0.01*u_xx + pulse', boundary: INSULATED, initial: 1 }, 2],
    condition: [
      { equations: 'u_t = 0.01*u_xx', boundary: { x: ['-0.01*u_x = pulse', 'u_x = 0'] }, initial: 1 },
      2,
    ],
    coefficient: [{ equations: 'u_t = 0.01*u_xx - pulse*u', boundary: INSULATED, initial: 1 }, exp(-1)],
  };
  describe.each(METHOD_NAMES)('with %s, the energy balance holds', (method) => {
    test.each(Object.entries(placements))(
      'for a pulse of random place and width in a %s',
      (name, [spec, energy]) => {
        const next = random(name.length + 31 * METHOD_NAMES.indexOf(method));
        const grid = { kind: 'grid', n: 20 };
        for (const space of IMPLICIT_METHODS.includes(method) ? [undefined, grid] : [grid]) {
          const parameters = { centre: 5 + 4 * next(), width: 10 ** (-3.5 + 1.5 * next()) };
          const definitions = { pulse: 'exp(-((t - centre)/width)^2)/(width*sqrt(pi))' };
          const { final } = solved({ ...spec, parameters, definitions, space }, 10, { method, rtol: 1e-4 });
          expect(Math.abs(final.integral('u') / energy - 1), JSON.stringify(parameters)).toBeLessThan(3e-3);
        }
      },
    );
  });

  test('a problem without one takes the steps that it takes as a function', () => {
    const options = { tspan: [0, 10], atol: 1e-9 };
    const text = solve(ode({ equations: "y' = sin(t) - y", initial: 1 }), options);
    const opaque = solve(ode({ rhs: (t, [y]) => [Math.sin(t) - y], initial: [1] }), options);
    expect(text.stats.steps).toBe(opaque.stats.steps);
  });
});

describe('no step jumps a band of the state', () => {
  const capacities = [
    ['a band', '2000 + if(329 < T < 331, 1e5, 0)'],
    ['a smooth peak', '2000 + 2e5/(0.1*sqrt(pi))*exp(-((T - 330)/0.1)^2)'],
    ['a hat', '2000 + 2e7*max(0, 1 - abs(T - 330)/0.01)'],
  ];
  test.each(capacities)('a body takes up the latent heat in %s', (_, capacity) => {
    expect(final(`T' = 100/(${capacity})`, 293, 3000).value('T')).toBeCloseTo(343, 2);
  });

  test.each(capacities.slice(0, 2))('and so does a rod, in %s', (_, capacity) => {
    const spec = {
      equations: `(${capacity})*T_t = 1e4*T_xx + 100`,
      boundary: { x: ['T_x = 0', 'T_x = 0'] },
      initial: '293 + cos(pi*x)',
    };
    expect(solved(spec, 3000).final.value('T', 0.5)).toBeCloseTo(343, 2);
  });

  test('a path meets a small obstacle', () => {
    const equations = ["x' = 1", "y' = 0.5", "d' = exp(-((x - 40)^2 + (y - 20)^2)/1e-4)"];
    const dose = final(equations, { x: 0, y: 0, d: 0 }, 100).value('d');
    expect(dose / sqrt((PI * 1e-4) / 1.25)).toBeCloseTo(1, 4);
  });
});

describe('a switch on the state', () => {
  test('is located, so that a relay keeps its period', () => {
    const state = final(["x' = v", "v' = -sign(x)"], { x: 0.5, v: 0 }, 40);
    expect(state.value('x')).toBeCloseTo(0.5, 6);
    expect(state.value('v')).toBeCloseTo(0, 5);
  });

  test('may bring a field to rest', () => {
    expect(final("h' = if(h > 0, -1, 0)", 1, 5).value('h')).toBeCloseTo(0, 8);
  });

  test('is named if it chatters', () => {
    const { message, partial } = failure(() => final("T' = if(T < 20, 2, 0) - 0.1*(T - 10)", 15, 100));
    expect(message).toMatch(/T < 20/);
    expect(partial.final.t).toBeCloseTo(10 * Math.log(1.5), 4);
  });
});

test('a pulse in a diffusivity counts in full', () => {
  const equations = 'u_t = (1e-3 + 100*exp(-((t - 7)/1e-3)^2)/sqrt(pi))*u_xx';
  const { final } = solved({ equations, boundary: ZERO_ENDS, initial: 'sin(pi*x)' }, 10);
  expect(final.value('u', 0.5)).toBeCloseTo(exp(-0.11 * PI * PI), 5);
});
