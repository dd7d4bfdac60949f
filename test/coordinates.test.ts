import { describe, expect, test } from 'vitest';
import { InputError, type PdeSpec, pde, type State, solve, steadyState } from '../index.js';

const { PI, cos, exp, sin } = Math;
const [J01, J11] = [2.404825557695773, 3.8317059702075125];

/** Bessel's integral, by the midpoint rule. */
function bessel(n: number, x: number): number {
  const angles = Array.from({ length: 32 }, (_, i) => (PI * (i + 0.5)) / 32);
  return angles.reduce((sum, angle) => sum + cos(n * angle - x * sin(angle)), 0) / 32;
}

const r = [0, 1];
const turn = [0, 2 * PI];
const common = {
  parameters: { j01: J01, j11: J11 },
};
const rod = { ...common, coordinates: 'polar', domain: { r }, boundary: 'u = 0' } as const;
const disc = { ...rod, domain: { r, theta: turn }, definitions: { x: 'r*cos(theta)', y: 'r*sin(theta)' } };
const bead = { ...rod, coordinates: 'spherical' } as const;
const globe = { coordinates: 'spherical', domain: { theta: [0, PI], phi: turn } } as const;

/** The largest error of u on a lattice that includes the centre and the poles. */
function errorOf(state: State, { domain }: PdeSpec, exact: (...point: number[]) => number): number {
  const points = Object.values(domain as Record<string, number[]>).reduce<number[][]>(
    (all, [low, high]) =>
      all.flatMap((point) => [0, 0.01, 0.3, 0.62, 1].map((share) => [...point, low + share * (high - low)])),
    [[]],
  );
  return Math.max(...points.map((point) => Math.abs(state.value('u', ...point) - exact(...point))));
}

function check(spec: PdeSpec, end: number, exact: (...point: number[]) => number, bound = 1e-6) {
  const solution = solve(pde(spec), { tspan: [0, end] });
  expect(errorOf(solution.final, spec, exact)).toBeLessThan(bound);
  expect(solution.warnings).toEqual([]);
  return solution;
}

describe('on one axis', () => {
  test('a sphere of two materials decays in its lowest mode', () => {
    // r·u is a sine in each material. With k = 4 inside r = 1/2, the fluxes meet where 2w·cot(w/4) + w·cot(w/2) = 6.
    let w = 3;
    for (let i = 0; i < 60; i++) w += ((2 * w) / Math.tan(w / 4) + w / Math.tan(w / 2) - 6) / 3;
    const inner = (x: number) => (x === 0 ? w / 2 : sin((w * x) / 2) / x) / sin(w / 4);
    const spec = {
      ...bead,
      equations: 'u_t = div(k*grad(u))',
      parameters: { w },
      definitions: { k: 'if(r < 0.5, 4, 1)' },
      initial: 'if(r < 0.5, sin(w*r/2)/sin(w/4), sin(w*(1 - r))/sin(w/2))/r',
    };
    check(spec, 0.1, (x) => exp(-0.1 * w * w) * (x < 0.5 ? inner(x) : sin(w * (1 - x)) / sin(w / 2) / x));
  });

  test('a term in u/r^2 makes the field vanish at the centre', () => {
    const spec = { ...rod, equations: 'u_t = lap(u) - u/r^2', initial: 'besselj(1, j11*r)' };
    check(spec, 0.1, (x) => bessel(1, J11 * x) * exp(-0.1 * J11 ** 2));
  });

  test('a drift toward the centre has no flux there, and so a slope', () => {
    const spec = { ...rod, equations: 'u_t = div(grad(u) + [u])', boundary: 'u_r + u = 0', initial: '1' };
    const { final } = solve(pde(spec), { tspan: [0, 10] });
    expect(errorOf(final, spec, (x) => exp(-x) / (2 - 4 / Math.E))).toBeLessThan(1e-6);
  });

  test('a pulse in a ball comes back to the centre', () => {
    const spec = { ...bead, equations: 'u_tt = lap(u)', initial: { u: 'exp(-r^2/0.02)', u_t: 0 } };
    check(spec, 2, (x) => exp(-(x ** 2) / 0.02));
  });

  test('sound needs no condition at the centre', () => {
    const equations = ['u_t = -div([v])', 'v_t = -u_r'];
    const spec = { ...rod, equations, initial: { u: 'besselj(0, j01*r)', v: 0 } };
    check(spec, 1, (x) => bessel(0, J01 * x) * cos(J01));
  });

  test('a clamped plate bends under an even load', () => {
    const spec = { ...rod, equations: 'u_t = 64 - lap(lap(u))', boundary: ['u = 0', 'u_r = 0'], initial: 0 };
    expect(errorOf(steadyState(pde(spec)), spec, (x) => (1 - x * x) ** 2)).toBeLessThan(1e-10);
  });

  test('a state reads limits at the centre, and leaves a true pole infinite', () => {
    const state = steadyState(pde({ ...bead, equations: 'u_t = lap(u) + 6', initial: 0 }));
    expect(state.value('lap(u)', 0)).toBeCloseTo(-6, 8);
    expect(state.sample('u_r/r', { r: [0, 0.5] }).data[0]).toBeCloseTo(-2, 8);
    expect(state.value('u/r', 0)).toBe(Infinity);
  });

  test('a flux through the centre is refused', () => {
    const spec = { ...rod, equations: 'u_t = lap(u)', boundary: { r: ['r*u_r = 1', 'u = 0'] }, initial: 0 };
    expect(() => pde(spec)).toThrow(InputError);
    expect(() => pde(spec)).toThrow('a flux through r = 0, which has no area');
  });
});

describe('in a box', () => {
  const drum = {
    ...disc,
    equations: 'u_tt = lap(u)',
    initial: { u: 'besselj(1, j11*r)*cos(theta)', u_t: 0 },
  };
  const mode = (x: number, theta: number) => bessel(1, J11 * x) * cos(theta);

  test('a drum swings in its mode, and its solves are direct', () => {
    const { stats } = check(drum, 3, (x, theta) => mode(x, theta) * cos(3 * J11));
    expect(stats.krylovIterations).toBe(0);
  });

  test('a Laplacian may be typed out, and u_r = 0 at the centre says nothing', () => {
    const spec = {
      ...disc,
      equations: 'u_t = u_rr + u_r/r + dtheta(u_theta)/r^2',
      boundary: { r: ['u_r = 0', 'u = 0'] },
      initial: drum.initial.u,
    };
    check(spec, 0.05, (x, theta) => mode(x, theta) * exp(-0.05 * J11 ** 2));
  });

  test('a spherical harmonic decays on a sphere, which keeps its integral', () => {
    const spec = { ...globe, equations: 'u_t = lap(u)', initial: '1 + sin(theta)*cos(theta)*cos(phi)' };
    const { final } = check(spec, 0.2, (theta, phi) => 1 + sin(theta) * cos(theta) * cos(phi) * exp(-1.2));
    expect(final.integral('u')).toBeCloseTo(4 * PI, 9);
  });

  test('a cylinder cools', () => {
    const spec: PdeSpec = {
      ...rod,
      coordinates: 'cylindrical',
      domain: { r, theta: turn, z: [0, 1] },
      equations: 'u_t = lap(u)',
      initial: 'besselj(1, j11*r)*cos(theta)*sin(pi*z)',
    };
    check(spec, 0.05, (x, theta, z) => mode(x, theta) * sin(PI * z) * exp(-0.05 * (J11 ** 2 + PI ** 2)));
  });

  test('a ball follows a solution that slopes through its centre', () => {
    const spec = {
      ...bead,
      domain: { r, ...globe.domain },
      equations: 'u_t = lap(u)',
      definitions: { x: 'r*sin(theta)*cos(phi)', z: 'r*cos(theta)' },
      boundary: 'u = exp(-t)*sin(0.6*x + 0.8*z + 1)',
      initial: 'sin(0.6*x + 0.8*z + 1)',
    };
    const { final } = check(
      spec,
      0.3,
      (x, theta, phi) => exp(-0.3) * sin(x * (0.6 * sin(theta) * cos(phi) + 0.8 * cos(theta)) + 1),
    );
    expect(final.value('dot(grad(u), grad(u))', 0, 0, 1)).toBeCloseTo(exp(-0.6) * cos(1) ** 2, 3);
  });

  test('a diffusivity that depends on the field stays on elements', () => {
    const spec = { ...disc, equations: 'u_t = div(u*grad(u))', boundary: 'u = sqrt(2 + x)', initial: 1 };
    const state = steadyState(pde(spec));
    expect(errorOf(state, spec, (x, theta) => Math.sqrt(2 + x * cos(theta)))).toBeLessThan(1e-7);
  });

  test('a flow carries a field over the poles and back', () => {
    const spec = {
      ...globe,
      equations: 'u_t = -div([cos(phi), -cos(theta)*sin(phi)]*u)',
      initial: 'exp(-sin(theta)*cos(phi) - 1)',
    };
    const exact = (theta: number, phi: number) => exp(-sin(theta) * cos(phi) - 1);
    expect(check(spec, 2 * PI, exact, 2e-6).final.space.unknowns).toBeLessThan(1000);
    const { final } = solve(pde({ ...spec, space: { n: 24 } }), { tspan: [0, 2 * PI], rtol: 1e-3 });
    expect(errorOf(final, spec, exact)).toBeLessThan(0.2);
  });

  test('a Rossby wave drifts west, with a stream function of zero mean', () => {
    const spec = {
      ...globe,
      equations: ['w_t = -2*u_phi', '0 = lap(u) - w'],
      initial: { w: '-6*sin(theta)*cos(theta)*cos(phi) + 1 - 3*cos(theta)^2', u: 0 },
    };
    check(
      spec,
      1.5,
      (theta, phi) => sin(theta) * cos(theta) * cos(phi + 0.5) + (3 * cos(theta) ** 2 - 1) / 6,
    );
  });

  test('a plate on a grid converges at second order, in a few iterations', () => {
    const boundary = ['u = 0', 'u_r = 0'];
    const spec = { ...disc, equations: 'u_t = 64 + 192*x - lap(lap(u))', boundary, initial: 0 };
    const [coarse, fine] = [16, 64].map((n) => {
      const state = steadyState(pde({ ...spec, space: { n } }));
      expect(state.stats.krylovIterations).toBeLessThan(20);
      return errorOf(state, spec, (x, theta) => (1 - x * x) ** 2 * (1 + x * cos(theta)));
    });
    expect(coarse / fine).toBeGreaterThan(11);
    expect(fine).toBeLessThan(1e-3);
  });
});
