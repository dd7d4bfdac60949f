/** Axes of any name, waves, complex fields and text for numbers, in problem files, results, the command and sweeps. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pde, solve, solveBvp } from 'marchline';
import { readProblem, run, save } from 'marchline/node';
import { describe, expect, test } from 'vitest';
import { marchline, scratchFolder } from './tools.js';

function written(folder, name, content) {
  writeFileSync(join(folder, name), typeof content === 'string' ? content : JSON.stringify(content, null, 1));
  return join(folder, name);
}

const STRING = {
  equations: 'u_tt = u_ss',
  domain: { s: [0, 'pi'] },
  boundary: 'u = 0',
  initial: { u: 'sin(s)', u_t: 0 },
};
const PACKET = {
  equations: 'i*ψ_t = -ψ_θθ',
  complex: true,
  domain: { θ: [0, '2*pi'] },
  boundary: 'periodic',
  initial: 'exp(i*θ)',
};
const SPRING = { equations: "y'' = -y", initial: { y: 0, "y'": 1 } };
const ROTOR = { equations: "z'' = -z", complex: true, initial: { z: 1, "z'": 'i' } };

/** With a reading of each, and its value at t = 1. */
const KINDS = [
  ['a wave', STRING, ['u_t', 1], -(Math.sin(1) ** 2), 't,s,u,u_t'],
  ['a complex field', PACKET, ['im(ψ)', 2], Math.sin(1), 't,θ,ψ_re,ψ_im'],
  ['an oscillator', SPRING, ["y'"], Math.cos(1), "t,y,y'"],
  ['a complex oscillator', ROTOR, ["re(z')"], -Math.sin(1), "t,z_re,z_im,z'_re,z'_im"],
];

describe.each(KINDS)('%s', (_, spec, reading, exact, header) => {
  const solved = (folder, more, tspan) =>
    solve(readProblem(written(folder, 'p.json', { ...spec, ...more, tspan })).problem);

  test('goes on from its result in each format', () => {
    const folder = scratchFolder();
    const half = solved(folder, {}, [0, 0.5]);
    for (const file of ['half.csv', 'half.nc', 'half.npz']) {
      save(half, join(folder, file));
      const { final, warnings } = solved(folder, { initial: file }, [0.5, 1]);
      expect([final.fields, warnings]).toEqual([half.final.fields, []]);
      expect(final.value(...reading)).toBeCloseTo(exact, 4);
    }
    expect(readFileSync(join(folder, 'half.csv'), 'utf8').split('\n')[0]).toBe(header);
  });

  test('goes on from a checkpoint', async () => {
    const folder = scratchFolder();
    const [{ problem }, checkpoint] = [readProblem(written(folder, 'p.json', spec)), join(folder, 'c')];
    await run(problem, { tspan: [0, 0.5], checkpoint });
    const { final } = await run(problem, { tspan: [0, 1], resume: checkpoint });
    expect(final.value(...reading)).toBeCloseTo(exact, 4);
  });
});

test('a complex field takes both parts from other columns, along an axis of another name', () => {
  const folder = scratchFolder();
  written(folder, 'a.csv', 'depth,a_im,a_re\n0,1,2\n1,3,4\n');
  const initial = { w: { file: 'a.csv', column: 'a', z: 'depth' } };
  const spec = { equations: 'w_t = 0', complex: true, domain: { z: [0, 1] }, initial, tspan: [0, 0] };
  const { final } = solve(readProblem(written(folder, 'p.json', spec)).problem);
  expect([final.value('re(w)', 0.5), final.value('im(w)', 0.5)]).toEqual(
    [3, 2].map((v) => expect.closeTo(v, 8)),
  );
});

/** A spherical shell whose slowest mode decays as exp(−t). */
const SHELL = `equations = "u_t = lap(u)/k^2"
coordinates = "spherical"
boundary = "u = 0"
initial = "sin(k*(r - 1))/r"
[parameters]
L = 1
k = "pi/L"
[domain]
r = [1, "1 + L"]
[solve]
tspan = [0, "L/2"]
`;

test.each([
  ['"spherical"', '"sperical"', 2, 'Did you mean "spherical"'],
  ['r = [1', 'x = [1', 9, 'unknown axis "x"'],
  ['1 + L', '1 + M', 9, 'unknown name "M"'],
  ['pi/L', 'pi/', 7, 'a value is missing'],
  ['L/2', 'T/2', 11, 'unknown name "T"'],
  ['/k^2', ' + u_n', 1, 'away from the boundary'],
  ['/k^2', ' + u(7)', 1, 'no fixed point of the domain'],
  ['"u = 0"', '"dirichlet"', 3, '"u_n = 0" for a flux'],
  ['[parameters]', 'complex = "yes"\n[parameters]', 5, 'true or false'],
  ['[parameters]', 'scalars = ["q"]\n[parameters]', 5, 'a first guess'],
])('a file with %s changed to %j has its mistake on line %i', (from, to, line, cause) => {
  const path = written(scratchFolder(), 'p.toml', SHELL.replace(from, to));
  expect(() => readProblem(path)).toThrow(`p.toml:${line}: `);
  expect(() => readProblem(path)).toThrow(cause);
});

test('the command takes text for a parameter and for the end, and names the axis', () => {
  const path = written(scratchFolder(), 'p.toml', SHELL);
  const { stdout } = marchline('run', path, '--set', 'L=sqrt(4)', '--t-end', 'L/4');
  expect(stdout).toMatch(/^ +1 +r +3$/m);
  expect(Number(/u\(2\) = (.*)/.exec(stdout)[1])).toBeCloseTo(Math.exp(-0.5) / 2, 5);
});

test('the domain and the span of a sweep follow its parameter, and its integrals have the metric', () => {
  const folder = scratchFolder();
  const flags = [...'--vary L=1,4/2 --workers 1 --snapshots 2 --json --out'.split(' '), join(folder, 'out')];
  const { rows } = JSON.parse(marchline('sweep', written(folder, 'p.toml', SHELL), ...flags).stdout);
  expect(rows.map(({ parameters }) => parameters.L)).toEqual([1, 2]);
  for (const { parameters, t, scalars } of rows) {
    const { L } = parameters;
    expect(t).toBe(L / 2);
    expect(scalars['integral(u)'] / (4 * L * (2 + L) * Math.exp(-t))).toBeCloseTo(1, 5);
  }
});

test.each([undefined, { kind: 'chebyshev' }, { n: 9 }])('messages name the axis on the space %j', (space) => {
  const rod = { equations: 'u_t = u_SS', domain: { S: [0, 1] }, boundary: 'u_n = 0', space, tspan: [0, 1] };
  expect(() => solve(pde({ ...rod, initial: 'sqrt(S - 0.5)' }))).toThrow(/ at S = /);
});

test.each([
  [{ domain: { r: [1, 2], theta: [0, 6.28] } }, 'just misses a full turn'],
  [{ boundary: { r: 'periodic' } }, 'cannot be periodic'],
  [{ domain: { theta: [0, '2*pi'] } }, 'a domain that has no boundary'],
  [{ boundary: ['u = 0', 'u_r = 0'] }, 'A list holds for every end'],
  [{ parameters: { u_r: 1 } }, 'the name of a derivative of u'],
  [{ initial: 'x' }, 'The domain has only r'],
  [{ initial: { u: 0, u_tt: 0 } }, 'but not u_t'],
  [{ initial: { u_re: 0 }, complex: true }, 'Give both u_re and u_im'],
  [{ equations: ['u_t = lap(w)', 'w = u^3'] }, 'unknown name "w"'],
  [{ coordinates: undefined, domain: { a: [0, 1], aa: [0, 1] } }, 'u_aa has another meaning'],
])('a ring with %j is refused', (change, cause) => {
  const ring = { equations: 'u_t = lap(u)', coordinates: 'polar', domain: { r: [1, 2] }, boundary: 'u = 0' };
  expect(() => pde({ ...ring, initial: { u: 0 }, ...change })).toThrow(cause);
});

test.each([
  ['r^2 < grad(r^2/3)', 2 / 3],
  ['sign(dr(r^2 - r/2))', 1 / 2],
  ['abs(grad(r^2 - r/2))', 5 / 8],
])('the source %s switches where a derivative of data says', (source, integral) => {
  const spec = { equations: `u'' = ${source}`, domain: { r: [0, 1] }, conditions: ['u(0) = 0', "u'(0) = 0"] };
  expect(solveBvp(spec).value("u'", 1)).toBeCloseTo(integral, 8);
});
