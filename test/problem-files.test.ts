import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { solve, solveBvp } from 'marchline';
import { readProblem } from 'marchline/node';
import { describe, expect, test } from 'vitest';
import { refusal } from './support.js';
import { scratchFolder } from './tools.js';

const HEAT = `# Température
equations = "u_t = µ·u_xx"
initial = "sin(pi*x)"
parameters = { "µ" = 1 }

[domain]
x = [0, 1]

[boundary]
x = [
  "u = 0",
  "u = 0",
]

[solve]
tspan = [0, 0.1]
method = { name = "gauss", stages = 4 }
`;

/** Writes the files, and reads the first as a problem. */
function read(files, overrides) {
  const folder = scratchFolder();
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return readProblem(join(folder, Object.keys(files)[0]), overrides);
}

const middle = ({ problem, options }) => solve(problem, options).final.value('u', 0.5);
const DECAY = Math.exp(-0.1 * Math.PI ** 2);

test.each([
  ['UTF-8', HEAT],
  ['a byte-order mark and CRLF', `\ufeff${HEAT.replaceAll('\n', '\r\n')}`],
  ['UTF-16', Buffer.from(`\ufeff${HEAT}`, 'utf16le')],
  ['big-endian UTF-16 without a mark', Buffer.from(HEAT, 'utf16le').swap16()],
  ['a code fence, with spaces that do not break', `\`\`\`toml\n${HEAT.replaceAll('= ', '=\u00a0')}\`\`\``],
  ['Windows-1252', Buffer.from(HEAT.replace('µ·u_xx', '\x96(\x96µ)·u_xx'), 'latin1')],
])('a problem file in %s is read', (_, content) => {
  expect(middle(read({ 'p.toml': content }))).toBeCloseTo(DECAY, 6);
});

test('JSON holds an ODE, and parameters can be changed', () => {
  const file = { equations: "y' = -k*y", parameters: { k: 1 }, initial: 1, solve: { tspan: [0, 1] } };
  const { problem, options } = read({ 'p.json': JSON.stringify(file) }, { parameters: { k: 2 } });
  expect(solve(problem, options).final.y[0]).toBeCloseTo(Math.exp(-2), 6);
});

test.each([
  ['u_xx"', 'u_xz"', /p\.toml:2: a derivative along the unknown axis/],
  ['  "u = 0",\n]', '  "w = 0",\n]', /p\.toml:12: unknown name "w"/],
  ['x = [0, 1]', 'x = [1, 0]', /p\.toml:7: domain\.x.*reversed/],
  ['initial =', 'inital =', /p\.toml:3: unknown key "inital"/],
  ['x = [0, 1]', 'x = 0 1', /p\.toml:7: this is not valid TOML/],
  ['stages = 4', 'stages = 40', /p\.toml:17: stages/],
])('the mistake in %j to %j is given its line', (from, to, message) => {
  expect(refusal(() => read({ 'p.toml': HEAT.replace(from, to) }))).toMatch(message);
});

test('JSON may have lines of comment and last commas', () => {
  const text = '// decay\n{\n "equations": "y_t = -y",\n // at rest\n "initial": 3,\n "tspan": [0, 0],\n}';
  expect(solve(read({ 'p.json': text }).problem).final.y[0]).toBe(3);
});

test('a mistake in JSON is given its line', () => {
  expect(refusal(() => read({ 'p.json': '{\n "a": 1,\n "b": nope,\n "c": 2\n}' }))).toMatch(
    /p\.json:3: this is not valid JSON/,
  );
});

describe('a boundary value problem', () => {
  const BRATU = `equations = "u'' + beta*exp(u) = 0"
conditions = ["u(0) = 0", "u(1) = 0"]
parameters = { beta = 3 }
domain = { x = [0, 1] }
`;
  /** u(½) = 2 ln cosh(θ/4), where θ = √(2β) cosh(θ/4). */
  const betaFor = (theta) => (theta / Math.cosh(theta / 4)) ** 2 / 2;
  const peak = (files, theta) =>
    solveBvp(read(files, { parameters: { beta: betaFor(theta) } }).problem).value('u', 0.5);

  test('is read as the spec of solveBvp', () => {
    expect(peak({ 'p.toml': BRATU }, 2)).toBeCloseTo(2 * Math.log(Math.cosh(0.5)), 12);
    expect(refusal(() => read({ 'p.toml': BRATU }, { n: 8 }))).toMatch(/chooses its own nodes/);
    expect(refusal(() => read({ 'p.toml': BRATU.replace('exp', 'epx') }))).toMatch(/p\.toml:1: unknown/);
  });

  test('takes from a table the guess that leads to its upper solution', () => {
    const files = { 'p.toml': `${BRATU}guess = "u.csv"`, 'u.csv': 'x,u\n0,0\n0.5,2.6\n1,0' };
    expect(peak(files, 8)).toBeCloseTo(2 * Math.log(Math.cosh(2)), 10);
  });
});

describe('initial data from a table', () => {
  const rows = Array.from({ length: 41 }, (_, i) =>
    [i / 40, Math.sin((Math.PI * i) / 40)].map((value) => value.toFixed(10)),
  );
  const lines = (delimiter, list = rows) => list.map((row) => row.join(delimiter)).join('\n');
  const from = (table) => read({ 'p.toml': HEAT.replace('"sin(pi*x)"', '"u.csv"'), 'u.csv': table });
  const clean = () => middle(from(`x,u\n${lines(',')}\n`));

  test('may call the field T by t, which is then no time', () => {
    const file = HEAT.replace('"sin(pi*x)"', '"u.csv"').replace(/\bu(?=[_ ])/g, 'T');
    const { problem, options } = read({ 'p.toml': file, 'u.csv': `X,t\n${lines(',')}` });
    expect(solve(problem, options).final.value('T', 0.5)).toBe(clean());
  });

  test('are interpolated', () => expect(clean()).toBeCloseTo(DECAY, 5));

  test.each([
    ['semicolons and decimal commas', `x;u\n${lines(';').replaceAll('.', ',')}`],
    ['quoted decimal commas', `"x","u"\n"${lines('","').replaceAll('.', ',').replaceAll('\n', '"\n"')}"`],
    ['tabs, in UTF-16', Buffer.from(`\ufeffx\tu\r\n${lines('\t')}`, 'utf16le')],
    [
      'a title, units and blank rows',
      `Profile of u, x from 0, 2026\n\nx (m),U [K],note\n${lines(',').replaceAll('\n', ',ok\n,,\n\n')}`,
    ],
    ['unsorted rows and columns', `u,x\n${lines(',', rows.map((row) => row.toReversed()).sort())}`],
    ['a line of units', `x,u\nm,K\n${lines(',')}`],
    ['no header', lines('  ')],
  ])('with %s give the same result', (_, table) => {
    expect(middle(from(table))).toBe(clean());
  });

  test.each([
    ['x;u\n0;1,250\n1;2,500', /u\.csv:2: "1,250" is ambiguous/],
    ['x;u\n0;0,5\n0.5;1\n1;0', /ambiguous.*line 3 has a point/],
    ['x,u\n0,0\n0,5,1\n1,0', /u\.csv:3: .*decimal commas/],
    ['x,u\n0,0\n0.5,n/a\n1,0', /u\.csv:3: "n\/a" is not a number/],
    ['x,u\n0,0\n#DIV/0!,1\n1,0', /u\.csv:3: "#DIV\/0!" is not a number/],
    ['x,u\n0,0\n1,1\n1,2', /u\.csv:4: .*another value/],
    ['x,u\n0,0\n0.1,1\n0.2,0', /does not cover the domain/],
    ['x,a,b\n0,0,0\n1,1,1', /which column holds u/],
    ['u\n0\n1\n0', /does not say where its values lie/],
  ])('such as %j are refused with the reason', (table, message) => {
    expect(refusal(() => from(table))).toMatch(message);
  });
});

describe('in 2D', () => {
  const plane = (name) =>
    `equations = "u_t = 0"\ninitial = "${name}"\ntspan = [0, 1]\ndomain = { x = [0, 1], y = [0, 1] }\nspace = { n = [2, 3] }`;
  const start = (name, content) => [
    ...solve(read({ 'p.toml': plane(name), [name]: content }).problem).final.y,
  ];

  test('a table of coordinates and a bare matrix are read', () => {
    const points = [0.75, 0.25].flatMap((x) => [0, 0.5, 1].map((y) => `${y},${x},${4 * x + 6 * y}`));
    expect(start('u.csv', `y,x,u\n${points.join('\n')}`)).toEqual(
      [2, 4, 6, 4, 6, 8].map((value) => expect.closeTo(value, 12)),
    );
    expect(
      solve(read({ 'p.toml': plane('u.csv').replace('[2, 3]', '[3, 2]'), 'u.csv': '1,2\n3,4\n5,6' }).problem)
        .final.y,
    ).toEqual(Float64Array.of(1, 2, 3, 4, 5, 6));
  });

  test.each(['c-order', 'fortran-big-endian'])('the %s file that NumPy wrote is read', (name) => {
    const bytes = readFileSync(`test/fixtures/${name}.npy`);
    expect(start('u.npy', bytes)).toEqual([1, 2, 3, 4, 5, 6]);
    expect(refusal(() => start('u.npy', bytes.subarray(0, -4)))).toMatch(/truncated/);
  });
});
