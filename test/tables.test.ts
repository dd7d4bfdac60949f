import { execFileSync, spawn } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { solve } from 'marchline';
import { describe, expect, test } from 'vitest';
import { fingerprintOf } from '../node/checkpoint.js';
import { Table } from '../node/input/table/table.js';
import { problemWith, resting, startOf } from './file-support.js';
import { refusal } from './support.js';
import { scratchFolder } from './tools.js';

/** A slash between spaces stands for a line break. */
const files = (text) => ({ 't.txt': typeof text === 'string' ? text.replaceAll(' / ', '\n') : text });
const start = (text, n, reference = {}, more = {}) =>
  startOf(resting({ file: 't.txt', ...reference }, n, more), files(text));
const close = (values) => values.map((value) => expect.closeTo(value, 12));
/** x² at the five nodes. */
const SQUARES = { y: close([0.01, 0.09, 0.25, 0.49, 0.81]), warnings: [] };

function tableOf(text, wanted) {
  const path = join(scratchFolder(), 't.txt');
  writeFileSync(path, files(text)['t.txt']);
  const table = new Table(path, wanted);
  return table.read(wanted.map((name) => table.find(name))).map((column) => [...column]);
}

describe('u = x² is read', () => {
  test.each([
    ['behind #, beside another column', '# x u dudx / 0 0 2 / 0.5 0.25 1 / 1 1 0'],
    ['behind #', '# x u / 0 0 / 0.5 0.25 / 1 1'],
    ['behind //, in the other order', '// u x / 0 0 / 0.25 0.5 / 1 1'],
    ['behind !', '! u x / 0 0 / 0.25 0.5 / 1 1'],
    ['under a header with another delimiter', '# u x / 0,0 / 0.25,0.5 / 1,1'],
    ['under a header with commas', '# u, x / 0 0 / 0.25 0.5 / 1 1'],
    ['under an introduced header', '# Columns: u x / 0 0 / 0.25 0.5 / 1 1'],
    ['under numbered labels', '# 1:u 2:x / 0 0 / 0.25 0.5 / 1 1'],
    ['under a legend', '# Column 1: u (K) / # Column 2: x (m) / 0 0 / 0.25 0.5 / 1 1'],
    ['from Tecplot', 'VARIABLES = "u", "x" / ZONE I=3, F=POINT / 0 0 / 0.25 0.5 / 1 1'],
    ['from COMSOL', '% Model: a.mph / % x,u / 0,0 / 0.5,0.25 / 1,1'],
    [
      'from COMSOL with spaces',
      '% Model: a.mph / % Nodes:  3 / % X    u (K) @ t=0 / 0  0 / 0.5  0.25 / 1  1',
    ],
    ['at the last of its times', '% x  u (W/(m*K)) @ t=0  u (W/(m*K)) @ t=1 / 0 7 0 / 0.5 7 0.25 / 1 7 1'],
    ['from COMSOL, with its time', '% Model: a.mph / % x,u (K) @ t=0 / 0,0 / 0.5,0.25 / 1,1'],
    ['with units', 'x (m),u (K) / 0,0 / 0.5,0.25 / 1,1'],
    ['with units between spaces', '# u [K] x [m] / 0 0 / 0.25 0.5 / 1 1'],
    ['with units after a slash', 'u/K;x in m / 0;0 / 0,25;0,5 / 1;1'],
    ['with a unit on a second line of its cell', '"u\n(K)","x\n(m)" / 0,0 / 0.25,0.5 / 1,1'],
    ['with the row names of R', '"x" "u" / "1" 0 0 / "2" 0.5 0.25 / "3" 1 1'],
    ['with row names in words', 'x u / left 0 0 / middle 0.5 0.25 / right 1 1'],
    ['with the row numbers of a sorted frame', 'x\tu / 3\t1\t1 / 1\t0\t0 / 2\t0.5\t0.25'],
    ['with row numbers and no header', '1 0 0 / 2 0.5 0.25 / 3 1 1'],
    ['below the numbers that pandas gives to columns', '0,1 / 0.0,0.0 / 0.5,0.25 / 1.0,1.0'],
    ['beside an empty last column', 'level,x,note / 0,0, / 0.25,0.5, / 1,1,'],
    [
      'from the middle of a sheet',
      'Stab 3;; / ;Ort x [m];Wert u / ;0;0 / ;0,5;0,25 / ;1;1 / ;Mittelwert;0,4',
    ],
    ['under other names', 'time,level / 0,0 / 0.5,0.25 / 1,1'],
    ['with the index of pandas', ',x,v / 0,0,0 / 1,0.5,0.25 / 2,1,1'],
    ['with the numbered columns of pandas', ',0,1 / 0,0,0 / 1,0.5,0.25 / 2,1,1'],
    ['from gnuplot', '# Curve 0 of 1, 3 points / # x y type /  0  0  i /  0.5  0.25  i /  1  1  i'],
    ['from Fortran', '   3 /  0.0D+00 1.0-300 /  5.0D-01 2.5D-01 /  1.0D+00 1.0D+00'],
    ['beside numbers that run together', 'x v u / 0.0E+00-1.0E+00 0 / 0.5-1.0 0.25 / 1.0-1.0 1'],
    ['under a title that has its names', '# Profile of u along x / 0 0 / 0.5 0.25 / 1 1'],
    ['under a header that was replaced', '# u x / x u / 0 0 / 0.5 0.25 / 1 1'],
    ['in quotes under a title', 'Profile of u / "0";"0" / "0.5";"0.25" / "1";"1"'],
    ['under a title that is its name', 'u(x) / 0,0 / 0.5,0.25 / 1,1'],
    ['under settings', 'Rate,100 / x,0.5 / u,x / 0,0 / 0.25,0.5 / 1,1'],
    ['with spaces and decimal commas', 'x u / 0,0 0,0 / 0,5 0,25 / 1,0 1,0'],
    ['with decimal commas and no header', '0,0 0,0 / 0,5 0,25 / 1,0 1,0'],
    ['in Markdown', '| u | x | / |---|--:| / | 0 | 0 | / | 0.25 | 0.5 | / | 1 | 1 |'],
    ['with remarks', 'x u / 0 0 # end 1 / 0.5 0.25 the middle / 1 1'],
    ['with notes that have numbers', 'x,u,note / 0,0,run 3 4 5 / 0.5,0.25,"a, 2\nb" / 1,1,run 3 4 5'],
    ['with ditto marks', 'x,u,note / 0,0," / 0.5,0.25," / 1,1,ok'],
    ['with a last column that is often empty', 'x    u     err / 0    0     1 / 0.5  0.25 / 1    1'],
    ['with a repeated header and totals', 'x,u / 0,0 / x,u / 0.5,0.25 / 1,1 / Total,1.25 / End of data'],
    ['with a column that comes twice', 'x,v,x,u / 0,7,0,0 / 0.5,7,0.5,0.25 / 1,7,1,1'],
    ['along an axis of another name', 'depth,u / 1,1 / 0.5,0.25 / 0,0'],
    ['along the index of pandas', ',u / 0.0,0 / 0.5,0.25 / 1.0,1'],
    ['from ParaView', '"u","arc_length","Points:0","Points:1" / 0,0,0,0 / 0.25,0.5,0.5,0 / 1,1,1,0'],
    ['from Origin, below its comments', 'u\tx / K\tm / sample 1\t / 0\t0 / 0.25\t0.5 / 1\t1'],
    ['from Mathematica', '0. 0. / 0.5 2.5*^-1 / 1. 1.'],
    ['from Excel, in UTF-16', Buffer.from('\ufeffu\tx\r\n0\t0\r\n2,50E-01\t0,5\r\n1\t1\r\n', 'utf16le')],
    [
      'from LabVIEW',
      'LabVIEW Measurement\t / Channels\t2\t / X0\t0,0E+0\t0,0E+0 / ***End_of_Header***\t / ' +
        'X_Value\tv\tu\tComment / 0,0\t7,0\t0,0 / 0,5\t7,0\t0,25 / 1,0\t7,0\t1,0',
    ],
    ['above a closing line with a number', 'x u / 0 0 / 0.5 0.25 / 1 1 / Elapsed time: 3.2 s'],
    ['at whole numbers under a title', 'Run A / 0;0 / 1;1 / 2;4'],
    ['in whole numbers under a title that has one', 'Run 3 / 0,0 / 1,1 / 2,4'],
    ['beyond the domain under a title that ends in its name', 'Initial u / 0,0 / 1,1 / 2,4'],
    ['in rows that begin with their names', 'u,0,0.25,1 / v,7,7,7 / x,0,0.5,1'],
    ['in two rows', '0 0.25 0.5 1 / 0 0.0625 0.25 1'],
    ['at the last time, in any order', 't,x,u / 1,0,0 / 1,1,1 / 0,1,7 / 1,0.5,0.25 / 0,0.5,NaN / 0,0,7'],
    ['at the end of a backward run', 'time,x,u / 1,0,7 / 1,0.5,7 / 1,1,7 / 0,0,0 / 0,0.5,0.25 / 0,1,1'],
    ['from a moving probe', 't,x,u / 10,0,0 / 20,0.5,0.25 / 30,1,1'],
    [
      'beside timestamps',
      'when x u / 2024-01-02 10:00 0 0 / 2024-01-02 10:01 0.5 0.25 / 2024-01-02 10:02 1 1',
    ],
  ])('%s', (_, text) => expect(start(text)).toEqual(SQUARES));

  test.each([
    ['a b c / 7 0 0 / 7 0.5 0.25 / 7 1 1', { x: 'b', column: 'c' }],
    ['0 7 0 / 0.5 7 0.25 / 1 7 1', { column: 3 }],
    ['1 0 7 0 / 2 0.5 7 0.25 / 3 1 7 1', { column: 4 }],
    ['x,1,2 / 0,7,0 / 0.5,7,0.25 / 1,7,1', { column: 2 }],
    ['x,u (K),u (C) / 0,7,0 / 0.5,7,0.25 / 1,7,1', { column: 'u (C)' }],
  ])('from %j with %j', (text, reference) => expect(start(text, [5], reference)).toEqual(SQUARES));
});

test.each([
  [
    '# x u / 0 0 2 / 0.5 0.25 1 / 1 1 0',
    /t\.txt:1: the header names 2 columns \(x, u\), but the rows have 3/,
  ],
  ['0 0 2 / 0.5 0.25 1 / 1 1 0', /which column holds u.*column = 2/],
  ['x,u (K),u (C) / 0,273,0 / 1,274,1', /t\.txt:2: the columns "u \(K\)" and "u \(C\)" answer to one name/],
  ['x    u     v / 0    0     1 / 0.5        1 / 1    1     1', /t\.txt:3: .*does not show which is missing/],
  ['x,u / 0,0 / second run / 1,1', /t\.txt:3: "second run" stands among the rows/],
  ['x,u / 0,0 / 0.5, / 1,1', /t\.txt:3: a value is missing/],
  ['0,NaN / 0.5,0.25 / 1,1', /t\.txt:1: "NaN" is not a number/],
  ['u / NaN / 1 / 2 / 3 / 4 / 5', /t\.txt:2: "NaN" is not a number/],
  ['x u / 0 0 / 0.5 ****** / 1 1', /t\.txt:3: "\*+" is not a number/],
  ['x,u / 0,0 / 0.5,25% / 1,1', /t\.txt:3: "25%" is not a number/],
  ['x,u / 0,0 / 1,1e999', /t\.txt:3: "1e999" is not a number/],
  ['x;u / 0;1.000,5 / 1;2.5', /t\.txt:3: "2.5" is ambiguous/],
  ['x,u / 0 m,0 K / 1 m,1 K', /t\.txt:2: .*is no row of numbers for the columns x, u/],
  ['# u vs x / 0 0 0 / 0.5 0.25 0.5 / 1 1 1', /which column holds u/],
  [
    '# x u / 0 0 / 0.5 0.25 / # u x / 0.64 0.8 / 1 1',
    /t\.txt:4: this header has the columns in another order/,
  ],
  ['x,u', /has no rows of numbers/],
])('%j is refused with its cause', (text, message) => {
  expect(refusal(() => start(text))).toMatch(message);
});

test.each([
  ['u,v / 1,0 / 2,0 / 3,0 / 4,0 / 5,0', /has no column x, so "u" is taken as the values at the nodes/],
  ['0 0 / 4 0.5 / 1 1', /first column is taken for x, though the second looks like it/],
  ['x,u / 0,0 / 250,1 / 500,2', /next to none of its points lie in the domain/],
])('%j is read, with a word on what was assumed', (text, message) => {
  expect(start(text).warnings).toEqual([expect.stringMatching(message)]);
});

test.each([
  ['pos,level / -1,0 / 0.5,0.5 / 2,1', /though the second looks like it/],
  ['% u data / -0.25,0.25 / 0.5,0.5 / 3.5,1.5 / 5,2', /though "u" stands above it/],
])('the first column of %j stays x, with a warning', (text, message) => {
  const y = close([0.1, 0.3, 0.5, 0.7, 0.9].map((x) => (x + 1) / 3));
  expect(start(text)).toEqual({ y, warnings: [expect.stringMatching(message)] });
});

test.runIf(process.platform !== 'win32')('a table may come through a pipe', () => {
  const folder = scratchFolder();
  const pipe = join(folder, 't.txt');
  execFileSync('mkfifo', [pipe]);
  spawn('sh', ['-c', 'printf "x,u\\n0,0\\n0.5,0.25\\n1,1" > "$0"', pipe], {
    stdio: 'ignore',
    timeout: 100_000,
  });
  expect(startOf(resting('t.txt'), {}, folder)).toEqual(SQUARES);
});

test('one column with decimal commas is not taken for two', () => {
  expect(start('u / 0,5 / 1,25 / 2,75', [3]).y).toEqual([0.5, 1.25, 2.75]);
});

test('the time of an earlier run is not taken for the field T', () => {
  const text = 't,x,u / 3,0,0 / 3,0.5,0.25 / 3,1,1';
  expect(start(text, [5], {}, { equations: 'T_t = 0' })).toEqual(SQUARES);
});

test('a field that starts from the column of another gets a warning', () => {
  const spec = resting({ u: 't.txt', v: 't.txt' }, [2], { equations: ['u_t = 0', 'v_t = 0'] });
  expect(startOf(spec, files('x,v / 0,1 / 1,1')).warnings).toEqual([
    expect.stringMatching(/has no u, so u starts from its v/),
  ]);
});

test('a pulse whose jumps are given by close points keeps its height', () => {
  const { y } = start('x,u / 0,0 / 0.2,0 / 0.200001,1 / 0.6,1 / 0.600001,0 / 1,0');
  expect(y).toEqual(close([0, 1, 1, 0, 0]));
});

describe('a table that stops short', () => {
  test('is held at its end, with a warning', () => {
    const { y, warnings } = start('x,u / 0,1 / 0.35,2 / 0.7,9');
    expect(y.slice(3)).toEqual(close([9, 9]));
    expect(warnings).toEqual([expect.stringMatching(/x from 0 to 0\.7, short of the domain \[0, 1\].*held/)]);
  });

  test('at the nodes of a grid is extrapolated with a warning, and on that grid needs none', () => {
    const text = 'x,u / 0.125,1 / 0.375,3 / 0.625,5 / 0.875,7';
    expect(start(text, [4])).toEqual({ y: [1, 3, 5, 7], warnings: [] });
    const warnings = [expect.stringMatching(/extrapolated/)];
    expect(start(text)).toEqual({ y: close([0.8, 2.4, 4, 5.6, 7.2]), warnings });
    const adaptive = problemWith(resting('t.txt', [5], { space: undefined }), files(text));
    expect(solve(adaptive).warnings).toEqual(warnings);
  });

  test('by the rounding of its last point needs no warning', () => {
    const spec = resting('t.txt', [5], { domain: { x: [0, Math.PI] }, space: undefined });
    expect(startOf(spec, files('x,u / 0,1 / 3.14159,1')).warnings).toEqual([]);
  });

  test('goes round a periodic axis', () => {
    // The cubic through four even points has the weights (−1, 9, 9, −1)/16 in their middle.
    const { y, warnings } = start(
      'x,u / 0,0 / 0.25,16 / 0.5,0 / 0.75,-16',
      [8],
      {},
      { boundary: { x: 'periodic' } },
    );
    expect([y, warnings]).toEqual([close([0, 10, 16, 10, 0, -10, -16, -10]), []]);
  });
});

describe('in 2D', () => {
  test.each([
    ['# y x u / 0 0 0 / 0 1 1 / 1 0 2 / 1 1 3'],
    ['# results at y x u / 0 0 0 / 0 1 1 / 1 0 2 / 1 1 3'],
    ['Profile of u / 2026 results / 0 0 0 / 0 1 2 / 1 0 1 / 1 1 3'],
    ['# x y z type / 0 0 0 i / 0 1 2 i /  / 1 0 1 i / 1 1 3 i'],
    ['x,y,u / 0,0,0 / 1e-9,1,2 / 1,-1e-9,1 / 1,1,3'],
    ['nodenumber, y-coordinate, x-coordinate, u / 1, 0, 0, 0 / 2, 0, 1, 1 / 3, 1, 0, 2 / 4, 1, 1, 3'],
    ['u over x / 0 0 0 / 0 1 2 / 1 0 1 / 1 1 3'],
    [',0,1 / 0,0.75,1.75 / 1,1.25,2.25'],
    ['"V1" "V2" / "1" 0.75 1.75 / "2" 1.25 2.25'],
  ])('u = x + 2y is read from %j', (text) => {
    const { y, warnings } = start(text, [2, 2]);
    expect([y, warnings]).toEqual([[0.75, 1.75, 1.25, 2.25].map((value) => expect.closeTo(value, 8)), []]);
  });

  test.each([
    ['x,y,u / 0,0,0 / 0.4,1,2 / 1,0.5,1', /3 values, but its coordinates make a lattice of 9/],
    ['x,z,u / 0,0,0 / 0,1,2 / 1,0,1 / 1,1,3', /Add the columns y, .*y = "depth"/],
    [',0,0.5,0.7,1 / 0,1,2,3,4 / 1,1,2,3,4', /t\.txt:1: a value is missing/],
  ])('%j is refused', (text, message) => expect(refusal(() => start(text, [2, 2]))).toMatch(message));
});

// The fingerprints are those that the first release wrote into its checkpoints.
test.each([
  ['x,u / 1,0 / 0,0 / 0.5,1', [3], '44cc576cd1de8acb'],
  ['u / 1 / 2 / 3', [3], '9c8c3b615a473dd7'],
  ['1,2 / 3,4 / 5,6', [3, 2], '54a37a69aa41088c'],
  ['y,x,u / 0,0,1 / 0,1,2 / 1,0,3 / 1,1,4', [3, 2], 'e770c8a009a24fa1'],
])('a run from %j is the same to its old checkpoints', (text, n, fingerprint) => {
  expect(fingerprintOf(problemWith(resting('t.txt', n), files(text))).slice(0, 16)).toBe(fingerprint);
});

describe('the reader of tables', () => {
  test('gives NaN for each missing reading', () => {
    const text = 't,a,b / 0,NA,1 / 1,2, / 2,#N/A,nan / 3,"",-';
    expect(tableOf(text, ['t', 'a', 'b'])).toEqual([
      [0, 1, 2, 3],
      [Number.NaN, 2, Number.NaN, Number.NaN],
      [1, Number.NaN, Number.NaN, Number.NaN],
    ]);
  });

  test('keeps a row in which every reading is missing', () => {
    expect(tableOf('day,a / Mon,1 / Tue, / Wed,NA / Thu,2', ['a'])).toEqual([[1, Number.NaN, Number.NaN, 2]]);
  });

  test.each([
    ['a;b / 1.250;0,5 / 2.500,5;1', [1250, 2500.5]],
    ['a,b / "1,250",0.5 / "2,500.5",1', [1250, 2500.5]],
    ['a;b / 1 250;0,5 / 2\u00a0500,5;1', [1250, 2500.5]],
    ["a;b / 1'250;0.5 / 2'500.5;1", [1250, 2500.5]],
    ['a;b / 1,250;0,5 / −２;1', [1.25, -2]],
  ])('tells thousands from decimals in %j', (text, values) => {
    expect(tableOf(text, ['a', 'b'])[0]).toEqual(values);
  });

  test.each(['utf8', 'utf16le'])(
    'loses no row, and counts the lines, across the chunks of a file in %s',
    (encoding) => {
      const numbers = Array.from({ length: 30_000 }, (_, i) => i);
      const text = `${'# é\r\n'.repeat(5000)}a,b\r\n${numbers.map((i) => `${i},é\r\n`).join('')}`;
      expect(tableOf(Buffer.from(text, encoding), ['a'])[0].join()).toBe(numbers.join());
      expect(refusal(() => tableOf(Buffer.from(`${text}1.2.3,1`, encoding), ['a']))).toMatch(
        /:35002: "1.2.3"/,
      );
    },
  );
});
