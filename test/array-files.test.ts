import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { unzipSync, zipSync } from 'fflate';
import { ode, pde, solve } from 'marchline';
import { save } from 'marchline/node';
import { describe, expect, test } from 'vitest';
import { problemWith, resting, startOf } from './file-support.js';
import { refusal } from './support.js';
import { scratchFolder } from './tools.js';

// test/fixtures/arrays.py wrote these.
const fixture = (name) => resolve('test/fixtures', name);
const TYPES = unzipSync(readFileSync(fixture('types.npz')));
const fromNpy = (bytes, n = [2, 3]) => startOf(resting('u.npy', n), { 'u.npy': bytes }).y;

function npyOf(type, shape, bytes) {
  const header = `{'descr': '${type}', 'fortran_order': False, 'shape': (${shape},), }\n`;
  const start = `\x93NUMPY\x01\x00${String.fromCharCode(header.length)}\x00${header}`;
  return Buffer.concat([Buffer.from(start, 'latin1'), Buffer.from(bytes)]);
}

describe('a .npy file', () => {
  const SIGNED = [-3, 0, 1, 2, 100, -128];
  const VALUES = { i: SIGNED, u: SIGNED.map(Math.abs), f: SIGNED.map((value) => value / 4) };

  test.each('i1 i2 i4 i8 u1 u2 u4 u8 f2 f4 f8 f16'.split(' '))('of %s is read in both orders', (code) => {
    expect(fromNpy(TYPES[`${code} little C.npy`])).toEqual(VALUES[code[0]]);
    expect(fromNpy(TYPES[`${code} big Fortran.npy`])).toEqual(VALUES[code[0]]);
  });

  test.each([
    ['bool', [0, 0, 1, 1, 1, 0]],
    ['half limits', [2 ** -24, 2 ** -14, 65504, -(2 ** -24), 1638 / 2 ** 14, 1]],
    ['large', [2 ** 63, 2 ** 32, 0, 0, 0, 0]],
  ])('of %s is read', (name, values) => expect(fromNpy(TYPES[`${name}.npy`])).toEqual(values));

  test('of the long doubles of ARM, in a column, is read', () => {
    const numbers = ['3fff', 'c0008', '3ffd5555555555555555555555555555'].map((hex) => hex.padEnd(32, '0'));
    expect(fromNpy(npyOf('>f16', [3, 1], Buffer.from(numbers.join(''), 'hex')), [3])).toEqual([1, -3, 1 / 3]);
  });

  test.each([
    ['complex', /holds complex numbers/],
    ['text', /does not hold an array of real numbers/],
    ['records', /does not hold an array of real numbers/],
  ])('of %s is refused', (name, message) => {
    expect(refusal(() => fromNpy(TYPES[`${name}.npy`]))).toMatch(message);
  });
});

describe('named arrays from other programs', () => {
  const start = (file, more) => startOf(resting({ file: fixture(file), ...more }, [2, 2])).y;

  test.each([
    ['mesh.npz', {}],
    ['mesh.npz', { x: 'X', y: 'Y' }],
    ['packed.nc', { y: 'lat' }],
  ])('give u = x + 2y from %s with %j', (file, more) => {
    expect(start(file, more)).toEqual([0.75, 1.75, 1.25, 2.25].map((value) => expect.closeTo(value, 12)));
  });

  test.each([
    [
      'in columns',
      {
        x: [
          [3, 1],
          [0, 1, 2],
        ],
        u: [
          [3, 1],
          [0, 4, 8],
        ],
      },
    ],
    [
      'with the time last',
      {
        x: [[3], [0, 1, 2]],
        t: [[2], [0, 1]],
        u: [
          [3, 2],
          [7, 0, 7, 4, 7, 8],
        ],
      },
    ],
  ])('give u = 4x %s', (_, arrays) => {
    const entries = Object.entries(arrays).map(([name, array]) => [`${name}.npy`, npyOf('|u1', ...array)]);
    expect(startOf(resting('a.npz', [2]), { 'a.npz': zipSync(Object.fromEntries(entries)) }).y).toEqual([
      1, 3,
    ]);
  });

  test('are values at the nodes if they come without coordinates', () => {
    const spec = resting({ file: fixture('types.npz'), column: 'u2 big Fortran' }, [2, 3]);
    expect(startOf(spec).y).toEqual([3, 0, 1, 2, 100, 128]);
  });

  test.each([
    ['packed.nc', {}, /has no coordinate y; it has: lat, x, u, holed.*y = "..."/],
    ['packed.nc', { y: 'lat', column: 'holed' }, /holed in .* has a value that is missing/],
    ['mesh.npz', { column: 'v' }, /which array holds v/],
  ])('in %s with %j are refused', (file, more, message) => {
    expect(refusal(() => start(file, more))).toMatch(message);
  });

  test('are refused if a value has changed on disk, or if the format is a later one', () => {
    const archive = readFileSync(fixture('mesh.npz'));
    archive[archive.indexOf('PK\x01\x02') - 2] ^= 1;
    expect(refusal(() => startOf(resting('a.npz', [2, 2]), { 'a.npz': archive }))).toMatch(
      /u\.npy in .* damaged/,
    );
    const hdf = Buffer.from('\x89HDF\r\n', 'latin1');
    expect(refusal(() => startOf(resting('a.nc'), { 'a.nc': hdf }))).toMatch(/nccopy/);
  });
});

describe('a result starts another run', () => {
  const FORMATS = ['nc', 'npz', 'csv'];
  const ENDS = ['u = 0', 'u = 0'];

  /** Runs to t = 0.1, and gives the problem that starts from its file. */
  function restarted(spec, format, make = pde, options = {}) {
    const folder = scratchFolder();
    const first = solve(make(spec), { tspan: [0, 0.1], saveAt: [0, 0.05, 0.1] });
    save(first, join(folder, `a.${format}`), options);
    return { first, problem: problemWith({ ...spec, initial: `a.${format}` }, {}, folder) };
  }

  test.each(FORMATS)('on its grid in 3D to the last bit, from .%s', (format) => {
    const spec = {
      equations: ['u_t = lap(u) + v', 'v_t = -u'],
      domain: { x: [0, 1], y: [0, 2], z: [0, 1] },
      boundary: { x: ENDS, y: ['u_y = 0', 'u = 0'], z: 'periodic' },
      initial: { v: 'x + 2*y', u: 'x*y*sin(2*pi*z)' },
      space: { n: [3, 4, 5] },
    };
    const { first, problem } = restarted(spec, format);
    const { final, warnings } = solve(problem, { tspan: [0.1, 0.1] });
    expect([final.fields, final.y, warnings]).toEqual([['v', 'u'], first.final.y, []]);
  });

  test.each(FORMATS)('on the automatic space of a periodic axis, with a constraint, from .%s', (format) => {
    const spec = {
      equations: ['u_t = w', '0 = w - u_xx'],
      domain: { x: [0, 2 * Math.PI] },
      boundary: { x: 'periodic' },
      initial: { u: 'cos(2*x)', w: 0 },
    };
    const { final, warnings } = solve(restarted(spec, format).problem, { tspan: [0.1, 0.2] });
    expect([final.value('u', 6.28), warnings]).toEqual([
      expect.closeTo(Math.exp(-0.8) * Math.cos(12.56), 6),
      [],
    ]);
  });

  test('on the automatic space of a box', () => {
    const spec = {
      equations: 'u_t = lap(u)/pi^2',
      domain: { x: [0, 1], y: [0, 1] },
      boundary: { x: ENDS, y: ENDS },
      initial: 'sin(pi*x)*sin(2*pi*y)',
    };
    const { final, warnings } = solve(restarted(spec, 'nc', pde, { points: 33 }).problem, {
      tspan: [0.1, 0.2],
    });
    const exact = Math.exp(-1) * Math.sin(0.3 * Math.PI) * Math.sin(0.4 * Math.PI);
    expect([final.value('u', 0.3, 0.2), warnings]).toEqual([expect.closeTo(exact, 6), []]);
  });

  test.each(FORMATS)('of an ODE, from .%s', (format) => {
    const { problem } = restarted({ equations: ["a' = b", "b' = -a"], initial: { a: 0, b: 1 } }, format, ode);
    expect([...solve(problem, { tspan: [0.1, 0.2] }).final.y]).toEqual(
      [Math.sin(0.2), Math.cos(0.2)].map((value) => expect.closeTo(value, 6)),
    );
  });
});
