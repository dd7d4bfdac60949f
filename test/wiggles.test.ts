import { pde, solve, steadyState } from 'marchline';
import { expect, test } from 'vitest';

const layer = (n) =>
  pde({
    equations: 'u_t = 0.001*u_xx - u_x',
    domain: { x: [0, 1] },
    boundary: { x: ['u = 0', 'u = 1'] },
    initial: 0,
    space: { kind: 'grid', n },
  });
const carried = (initial, n) =>
  pde({
    equations: 'u_t = -u_x',
    domain: { x: [0, 1] },
    boundary: 'periodic',
    initial,
    space: { kind: 'grid', n },
  });

test('a layer that is thinner than a step gets one warning, whose n mends it', () => {
  const { warnings } = solve(layer(49), { tspan: [0, 2], saveAt: [1, 2] });
  expect(warnings).toEqual([
    expect.stringMatching(/u wiggle .* x = 0\.9.* is 20 there\. Raise n to 499, .*'volumes'/),
  ]);
  expect(steadyState(layer(199)).warnings).toEqual([expect.stringContaining('is 5 there')]);
  expect(steadyState(layer(499)).warnings).toEqual([]);
});

test('without diffusion, a jump gets the warning and a resolved wave does not', () => {
  const [jump, wave] = [carried('if(abs(x - 0.2) < 0.1, 1, 0)', 100), carried('sin(4*pi*x)', 24)].map(
    (problem) => solve(problem, { tspan: [0, 0.5] }).warnings,
  );
  expect(jump).toEqual([expect.stringContaining('Péclet number along x is infinite')]);
  expect(wave).toEqual([]);
});

test('short waves that the equations make are no wiggles', () => {
  const problem = pde({
    equations: 'u_t = 0.1*u_xx - u_x + 1000*sin(16*pi*x)',
    domain: { x: [0, 1] },
    boundary: 'periodic',
    initial: 0,
    space: { kind: 'grid', n: 32 },
  });
  expect(solve(problem, { tspan: [0, 0.1] }).warnings).toEqual([]);
});

test('in a box, the warning names the axis', () => {
  const problem = pde({
    equations: 'c_t = 0.01*lap(c) - c_z',
    domain: { x: [0, 1], z: [0, 1] },
    boundary: { x: 'c_n = 0', z: ['c = 0', 'c = 1'] },
    initial: 0,
    space: { kind: 'grid', n: [4, 9] },
  });
  expect(steadyState(problem).warnings).toEqual([
    expect.stringMatching(/along z is 10 there\. Raise n to \[4, 49\]/),
  ]);
});

test('a wave that two fields carry between them counts too', () => {
  const dam = pde({
    equations: ['h_t = -dx(q)', 'q_t = -dx(q^2/h + h^2/2)'],
    domain: { x: [-3, 3] },
    boundary: 'q = 0',
    initial: { h: 'if(x < 0, 2, 1)', q: 0 },
    space: { kind: 'grid', n: 100 },
  });
  expect(solve(dam, { tspan: [0, 1] }).warnings).toEqual([expect.stringContaining('makes h wiggle')]);
});
