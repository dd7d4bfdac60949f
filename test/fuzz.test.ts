import { createHash } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { unzipSync } from 'fflate';
import { InputError, models, ode, pde } from 'marchline';
import { expect, test } from 'vitest';
import { readCheckpoint } from '../node/checkpoint.js';
import { InitialFiles } from '../node/input/initial/initial-file.js';
import { random } from './support.js';
import { scratchFolder } from './tools.js';

const ROUNDS = 120;

const fixture = (name) => readFileSync(`test/fixtures/${name}`, 'latin1');
const words = (text) => text.split(' ');

/** Seeded copies of the samples, each with a few stretches cut, doubled, changed or replaced by one of the pieces. */
function* mutants(samples, pieces, keepLength = false) {
  const next = random(1729);
  const below = (count) => Math.floor(((next() + 1) / 2) * count);
  for (let round = 0; round < ROUNDS; round++) {
    let text = samples[round % samples.length];
    for (let edits = 1 + below(3); edits > 0; edits--) {
      const at = below(text.length);
      const stretch = text.slice(at, at + below(6));
      const put = ['', stretch + stretch, String.fromCharCode(below(256)), pieces[below(pieces.length)]][
        Math.min(3, below(6))
      ];
      text = text.slice(0, at) + put + text.slice(at + (keepLength ? put.length : below(2) * stretch.length));
    }
    yield below(20) === 0 ? text.slice(0, below(text.length)) : text;
  }
}

/** Some inputs must be read and some refused, or else the mutations show nothing. */
function expectOnlyRefusals(inputs, read) {
  const outcomes = new Set();
  for (const input of inputs) {
    try {
      read(input);
      outcomes.add('read');
    } catch (error) {
      outcomes.add(
        error instanceof InputError
          ? 'refused'
          : `${error.stack}\nfor ${JSON.stringify(input.slice(0, 500))}`,
      );
    }
  }
  expect([...outcomes].sort()).toEqual(['read', 'refused']);
}

/** Reads a file as initial data with so many axes, and samples what it gives. */
function reader(file, dimensions, more = {}) {
  const folder = scratchFolder();
  const domain = Array(dimensions).fill([0, 1]);
  const names = { axes: ['x', 'y'].slice(0, dimensions), equations: 1, fields: ['u'], rates: [] };
  const setting = { folder, domain, periodic: [false, true], hasNodes: true, ...names };
  return (content) => {
    writeFileSync(join(folder, file), content, 'latin1');
    const data = new InitialFiles(setting).load({ file, ...more });
    if (typeof data === 'function') expect(data(0.3, 0.99)).not.toBeNaN();
    else if (typeof data === 'number') expect(data).not.toBeNaN();
    else expect((data.data ?? data).length).toBeGreaterThan(0);
  };
}

const TABLES = [
  't,x,u\n0,0,1\n0,1,2\n1,0,0\n1,0.5,0.25\n1,1,1\n',
  '% Model: a\r\n% x  y  u (K) @ t=0\r\n0 0 1\r\n0 1 2D0\r\n1 0 3\r\n1 1 4\r\n',
  'Title;;\n"x";"u";"note"\nm;K;\n0;1.000,5;"a\nb"\n0,5;2;\n1;3;\nTotal;4\n',
  't,u\n0,1\n0.5,2\n1,3\n',
  '"x" "u"\n"1" 0 0\n"2" 0.5 0.25\n"3" 1 1\n',
  ',0,1\n0,0.0,1.5\n1,1.0,2.5\n',
  '1\t2\t3\t4\n5\t6\t7\t8\n',
];
const CELLS = [...',;|\t \n\r"#%.-([@', ...words('x y u t NaN 1e308 -1e308 1e-320 0 // (m) \xff\xfe')];
const BYTES = words(
  '\0 \xff \0\0\0\0 \xff\xff\xff\xff \x7f\xff\xff\xff \0\0\0\x01 \0\0\0\x06 \x01\0 \x7f\xf0',
);

test.each([0, 1, 2])('any table for %i axes is read or refused', (dimensions) => {
  expectOnlyRefusals(mutants(TABLES, CELLS), reader('u.csv', dimensions));
});

test('long runs of one piece do not stall the reader of tables', () => {
  const runs = [...words('1 1. 1, " "" ( [ - -- # a @ x, 1:'), ' ', ' (a)', '\n', '"\n'].map((piece) =>
    piece.repeat(5000),
  );
  const texts = runs.flatMap((run) => [`x u ${run}!\n0 0\n1 1`, `x,u\n0,0\n${run}x,1\n1,1`]);
  expectOnlyRefusals(texts, reader('u.csv', 1));
});

test('any .npy file is read or refused', () => {
  const samples = Object.values(unzipSync(readFileSync('test/fixtures/types.npz')));
  const texts = samples.map((bytes) => Buffer.from(bytes).toString('latin1'));
  expectOnlyRefusals(
    mutants(texts, [...BYTES, ...words('0 99999999999 , ) f16 True')], true),
    reader('u.npy', 2),
  );
});

test.each([
  ['mesh.npz', {}],
  ['types.npz', { column: 'bool' }],
  ['packed.nc', { y: 'lat' }],
])('any changed copy of %s is read or refused', (name, more) => {
  expectOnlyRefusals(mutants([fixture(name)], BYTES, true), reader(name, 2, more));
});

function writeSigned(path, text) {
  const body = Buffer.from(text, 'latin1');
  writeFileSync(path, Buffer.concat([body, createHash('sha256').update(body).digest()]));
}

test('any checkpoint is read or refused, even with a checksum that fits', () => {
  const [path, problem] = [join(scratchFolder(), 'c'), models.heat()];
  const pieces = words('null [] {} [[]] -1 0 0.5 1e999 99999999999 , " \n "grid" "ode" "elements" "faces":');
  for (const name of ['heat-format-1', 'heat-format-2']) {
    const [, head, unknowns] = /^(.*\n.*\n)([\s\S]*)[\s\S]{32}$/.exec(fixture(`${name}.checkpoint`));
    expectOnlyRefusals(mutants([head], pieces), (changed) => {
      writeSigned(path, changed + unknowns);
      expect(8 * readCheckpoint(path, problem).y.length).toBe(unknowns.length);
    });
  }
});

test('a checkpoint whose unknowns are not finite is refused', () => {
  const path = join(scratchFolder(), 'c');
  writeSigned(path, `${fixture('heat-format-2.checkpoint').slice(0, -40)}${'\xff'.repeat(8)}`);
  expect(() => readCheckpoint(path, models.heat())).toThrow(
    /is damaged: some of its unknowns are not finite/,
  );
});

test('any changed equation is read or refused', () => {
  const samples = [
    'u_t = dx((1 + u^2)*u_x) - if(x < 0.5 and t >= 1, sin(pi*x), max(u, 0))',
    'u_t = lap(u) + 2.5e-3·u² − sqrt(abs(u))/(1 + exp(-t))',
  ];
  const pieces = words("( ) , = ^ ** ' ⁻ ⁹ . e 1e999 0 /0 _ _x _t u dx( lap( or constructor \ud800 ∂ π");
  const spec = { domain: { x: [0, 1] }, boundary: { x: ['u = 0', 'u = 0'] }, initial: 0 };
  const long = ['(', '-', 'u^', 'sin(', 'u+', '²', "'", '1', 'dx('].map(
    (piece) => `u_t = u_xx + ${piece.repeat(5000)}u`,
  );
  expectOnlyRefusals([...mutants(samples, pieces), ...long], (equations) => pde({ ...spec, equations }));
  expectOnlyRefusals(mutants(["y' = -y^2 + cos(t)*min(y, 1)"], pieces), (equations) =>
    ode({ equations, initial: 1 }),
  );
});

const NEW_PIECES = words(
  "[ ] , [0,1] ( ) ' _t _n _r _theta i r theta k q 0 grad( div( dot( dt( abs( conj( integral( mean( u(",
);

/** Changes each of the texts in a spec in turn, also its keys. */
test.each([
  {
    equations: 'u_tt + dt(k*u) = div(q*grad(u) - [r, 1]*u) + dot(grad(u), grad(u))',
    coordinates: 'polar',
    parameters: { L: 2, k: 'pi/L' },
    definitions: { q: '1 + r^2' },
    domain: { r: [1, 'L'], theta: [0, '2*pi'] },
    boundary: 'u_n = -k*u',
    initial: { u: 'cos(theta)', u_t: 0 },
  },
  {
    equations: 'i*u_t = -u_rr - abs(u)^2*conj(u) + exp(i*t)*re(u)',
    complex: true,
    domain: { r: [0, 1] },
    boundary: { r: ['u = i', 'u_n = 0'] },
    initial: { u_re: 'r', u_im: 1 },
  },
  {
    equations: ['u_t = u_rr*s + mean(u) - q', "s' = -u_r(1)", 'integral(u) = 1'],
    scalars: ['q'],
    domain: { r: [0, 1] },
    boundary: { r: 'u = s' },
    initial: { u: 1, s: 1, q: 0 },
  },
])('any changed text in a spec with $equations is read or refused', (spec) => {
  const parts = JSON.stringify(spec).split('"');
  const changed = parts.flatMap((text, at) =>
    at % 2 === 0
      ? []
      : [...mutants([text], NEW_PIECES)]
          .slice(0, text.length)
          .map((mutant) => parts.with(at, JSON.stringify(mutant).slice(1, -1)).join('"')),
  );
  expectOnlyRefusals(changed, (text) => pde(JSON.parse(text)));
});
