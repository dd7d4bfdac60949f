/** What commands may write: no input, other output or file in use is destroyed, and no old file passes for a result. */
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import {
  cpSync,
  existsSync,
  linkSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { InputError, models, solve, steadyState } from 'marchline';
import { readProblem, run, save, sweep } from 'marchline/node';
import { describe, expect, test } from 'vitest';
import { readCheckpoint } from '../node/checkpoint.js';
import { Claim, withClaim } from '../node/claim/claim.js';
import { problemWith, resting } from './file-support.js';
import { refusal } from './support.js';
import { COMMAND, marchline, scratchFolder } from './tools.js';

const heat = () => models.heat({ space: { n: 8 } });
const text = (path) => readFileSync(path, 'utf8');
const ROD = {
  'a.toml': `equations = "u_t = k*u_xx"
    parameters.k = 1
    domain.x = [0, 1]
    boundary.x = ["u = 0", "u = 0"]
    initial = "profile.csv"
    tspan = [0, 0.01]
    space = { kind = "grid", n = 8 }`,
  'profile.csv': 'x,u\n0,0\n0.5,1\n1,0\n',
};

/** A folder with some files. `at` gives paths in it, and `contents` what it holds now. */
function folderWith(files = {}) {
  const folder = scratchFolder();
  const at = (name) => `${folder}/${name}`;
  for (const [name, content] of Object.entries(files)) writeFileSync(at(name), content);
  const names = () => readdirSync(folder).sort();
  const contents = () =>
    Object.fromEntries(
      names()
        .filter((name) => statSync(at(name)).isFile())
        .map((name) => [name, text(at(name))]),
    );
  return { folder, at, names, contents };
}

async function refused(promise, message) {
  const error = await promise.catch((thrown) => thrown);
  expect([error.name, error.message]).toEqual(['InputError', expect.stringMatching(message)]);
}

describe('a refused run changes no file', () => {
  test.each([
    ['an ODE has no picture', models.hires, 'a.png', {}, /ODE has none/],
    ['an ODE has no image', models.hires, 'a.vti', {}, /ODE has none/],
    ['an archive would be too large', models.heat, 'a.npz', { points: 1e5, snapshots: 1e4 }, /4 GiB/],
    [
      'a resumed run has such an output',
      models.heat,
      'a.npz',
      { points: 1e5, snapshots: 1e5, resume: 'test/fixtures/heat-format-1.checkpoint' },
      /4 GiB/,
    ],
    ['two outputs are one file', heat, './a.csv', {}, /the same file/],
  ])('when %s', async (_, problem, other, options, message) => {
    const { at, contents } = folderWith({ 'a.csv': 'earlier' });
    await refused(run(problem(), { ...options, out: [at('a.csv'), at(other)] }), message);
    expect(contents()).toEqual({ 'a.csv': 'earlier' });
  });

  test('when an output or the checkpoint is an input, by any link or spelling', async () => {
    const { folder, at, contents } = folderWith(ROD);
    symlinkSync('profile.csv', at('soft.csv'));
    linkSync(at('profile.csv'), at('hard.nc'));
    symlinkSync('a.toml', at('series.pvd'));
    symlinkSync(folder, at('here'));
    const before = contents();
    const { problem } = readProblem(at('a.toml'));
    for (const name of ['profile.csv', 'here/./profile.csv', 'soft.csv', 'hard.nc', 'series.vti'])
      await refused(run(problem, { out: at(name) }), /would overwrite .*, which is an input/);
    await refused(run(problem, { checkpoint: at('a.toml') }), /the checkpoint .* is an input/);
    for (const result of [solve(problem), steadyState(problem)])
      expect(refusal(() => save(result, at('soft.csv')))).toMatch(/is an input/);
    expect(contents()).toEqual(before);
  });

  test.each([
    ['first.nc', { initial: 'first.nc' }],
    ['first.npz', { initial: { u: { file: 'first.npz' } } }],
    [
      'first.csv',
      { equations: ['u_t = v', 'v_t = 0'], initial: { u: 0, v: { file: 'first.csv', column: 'u' } } },
    ],
    ['first.npy', resting('first.npy', [2, 3])],
    ['ode.csv', { equations: "u' = -u", initial: 'ode.csv', domain: undefined, space: undefined }],
  ])('when the checkpoint is %s, which the run starts from', async (name, spec) => {
    const npy = readFileSync('test/fixtures/c-order.npy');
    const { folder, at } = folderWith({ 'first.npy': npy, 'ode.csv': 't,u\n0,1\n' });
    if (!existsSync(at(name))) save(solve(heat()), at(name));
    const before = readFileSync(at(name));
    await refused(
      run(problemWith({ ...resting(), ...spec }, {}, folder), { checkpoint: at(name) }),
      /is an input/,
    );
    expect(readFileSync(at(name))).toEqual(before);
  });

  test('when outputs, images and checkpoints meet', async () => {
    const { at, names } = folderWith();
    await run(heat(), { checkpoint: at('c.nc'), tspan: [0, 0.01] });
    symlinkSync('new.nc', at('link.nc'));
    await refused(run(heat(), { resume: at('c.nc'), out: at('c.nc') }), /is an input/);
    await refused(run(heat(), { out: [at('link.nc'), at('new.nc')] }), /the same file/);
    await refused(run(heat(), { out: at('a.vti'), checkpoint: at('a.pvd') }), /the same file/);
    await refused(run(heat(), { out: [at('a_0007.vti'), at('a.pvd')] }), /an image of the output/);
    expect(names()).toEqual(['c.nc', 'link.nc']);
  });

  test('when steady is to write over the guess of a boundary value problem', () => {
    const { at } = folderWith({
      'b.toml': `equations = "u_xx = -1"
        domain.x = [0, 1]
        conditions = ["u(0) = 0", "u(1) = 0"]
        guess = "b.csv"`,
      'b.csv': ROD['profile.csv'],
    });
    const { status, stderr } = marchline('steady', at('b.toml'), '--out', at('b.csv'));
    expect([status, stderr]).toEqual([2, expect.stringContaining('is an input')]);
  });

  test.each([
    ['steady', 'profile.csv'],
    ['compare', 'link.json'],
  ])('when %s is to write over its input', (command, name) => {
    const { at, contents } = folderWith(ROD);
    symlinkSync('a.toml', at('link.json'));
    const { status, stderr } = marchline(command, at('a.toml'), '--out', at(name));
    expect([status, stderr, contents()]).toEqual([
      2,
      expect.stringContaining('is an input'),
      expect.objectContaining(ROD),
    ]);
  });
});

describe('a file in use', () => {
  test('is refused to a second run, until the first is killed; no old result outlives that', async () => {
    const { at, names } = folderWith({ 'a.html': 'earlier', 'a.npz': 'earlier' });
    // With this method and tolerance the run would take minutes.
    const flags = 'run brusselator --method ros2 --rtol 1e-9 --n 2000'.split(' ');
    const out = ['a.html', 'a.npz', 'a.nc'].map(at);
    const child = spawn(process.execPath, [...COMMAND, ...flags, ...out.flatMap((path) => ['--out', path])]);
    const ended = once(child, 'exit');
    try {
      while (!statSync(at('a.nc'), { throwIfNoEntry: false })?.size && child.exitCode === null)
        await setTimeout(10);
      symlinkSync('a.nc', at('link.nc'));
      await refused(run(heat(), { out: at('link.nc') }), `in use by another run \\(process ${child.pid} `);
    } finally {
      child.kill('SIGKILL');
    }
    await ended;
    expect([text(at('a.html')), text(at('a.npz'))]).toEqual(['', '']);
    await run(heat(), { out, snapshots: 2 });
    expect(names()).toEqual(['a.html', 'a.nc', 'a.npz', 'link.nc']);
  });

  test('on another machine is refused while its lock is renewed, and free once it is not', () => {
    const { at, names } = folderWith();
    const wishes = (name) => ({ outputs: [at(name)], inputs: [] });
    const foreign = JSON.stringify({ host: 'node7', system: 'another', pid: 1 });
    const renewing = new Claim(wishes('a.nc'));
    writeFileSync(at('.a.nc.lock'), foreign);
    expect(refusal(() => new Claim(wishes('a.nc')))).toMatch(/process 1 on node7/);
    renewing.release();
    for (const [name, left] of Object.entries({ 'b.nc': foreign, 'c.nc': '' })) {
      writeFileSync(at(`.${name}.lock`), left);
      utimesSync(at(`.${name}.lock`), 0, 0);
      new Claim(wishes(name)).release();
      expect(names()).toEqual(['.a.nc.lock']);
    }
  });
});

test('work that writes only at its end hides the old file, and gives it back unless the work fails', () => {
  const { at, contents } = folderWith({ 'a.csv': 'earlier' });
  const during = (work) => withClaim({ outputs: [at('a.csv')], inputs: [] }, (claim) => claim.during(work));
  expect(during(() => existsSync(at('a.csv')))).toBe(false);
  expect(() => during(() => steadyState(heat(), { method: 'none' }))).toThrow(InputError);
  expect(contents()).toEqual({ 'a.csv': 'earlier' });
  expect(() => during(() => solve(heat(), { maxSteps: 1 }))).toThrow(/kept as a.csv.earlier/);
  expect(contents()).toEqual({ 'a.csv.earlier': 'earlier' });
});

test('links are followed, by outputs, checkpoints and resumed runs', async () => {
  const { at } = folderWith();
  mkdirSync(at('far'));
  const names = ['a.csv', 'a.npz', 'c'];
  for (const name of names) symlinkSync(`far/${name}`, at(name));
  const options = { out: [at('a.csv'), at('a.npz')], checkpoint: at('c'), snapshots: 2 };
  await run(heat(), { ...options, tspan: [0, 0.01] });
  const first = text(at('a.csv'));
  await run(heat(), { ...options, resume: at('c') });
  expect(names.filter((name) => lstatSync(at(name)).isSymbolicLink())).toEqual(names);
  expect(readdirSync(at('far')).sort()).toEqual([...names, 'a.part1.csv', 'a.part1.npz'].sort());
  expect([text(at('far/a.part1.csv')), readCheckpoint(at('far/c'), heat()).t]).toEqual([first, 0.1]);
});

describe('a series', () => {
  test('leaves no image of a longer one, and spares files that only look like its own', async () => {
    const { at, names } = folderWith({ 'a_2024.vti': 'other', 'b.vti': 'other', 'a_00000.vti': 'stale' });
    await run(heat(), { out: [at('a.vti'), at('a.pvd'), at('b.pvd')], snapshots: 4 });
    await run(heat(), { out: [at('a.pvd'), at('b.pvd')], snapshots: 2 });
    expect(names()).toEqual(
      'a.pvd a_0000.vti a_0001.vti a_2024.vti b.pvd b.vti b_0000.vti b_0001.vti'.split(' '),
    );
  });

  test.each([
    ['a.pvd', 'a.vti', []],
    ['a.vti', 'a.pvd', ['a.part1.vti']],
  ])('begun as %s and resumed as %s keeps its first images', async (first, second, more) => {
    const { at, names } = folderWith();
    await run(heat(), { out: at(first), checkpoint: at('c'), tspan: [0, 0.04], snapshots: 2 });
    const image = readFileSync(at('a_0000.vti'));
    await run(heat(), { out: at(second), resume: at('c'), snapshots: 2 });
    expect(names().filter((name) => name.includes('part'))).toEqual([
      'a.part1.pvd',
      ...more,
      'a.part1_0000.vti',
      'a.part1_0001.vti',
    ]);
    expect(readFileSync(at('a.part1_0000.vti'))).toEqual(image);
    expect(text(at('a.part1.pvd'))).toContain('"0.04" file="a.part1_0001.vti"');
  });
});

describe.runIf(existsSync('/dev/full'))('a full disk', () => {
  test.each(['full.nc', 'full.html', 'full.npz'])(
    'under %s is named, and the other files end whole',
    async (name) => {
      const { at } = folderWith();
      symlinkSync('/dev/full', at(name));
      const error = await run(heat(), { out: [at(name), at('a.csv')], checkpoint: at('c') }).catch(
        (thrown) => thrown,
      );
      expect([error.code, error.message]).toEqual([
        'cannot-write',
        expect.stringContaining(`${name}: the disk is full`),
      ]);
      const lastRow = text(at('a.csv')).trim().split('\n').at(-1).split(',').map(Number);
      const { t, y } = readCheckpoint(at('c'), heat());
      expect([lastRow[0], lastRow[2], t, y]).toEqual([error.t, y.at(-1), error.t, error.partial.final.y]);
    },
  );

  test('is named under a checkpoint, and by save', async () => {
    const { at } = folderWith();
    symlinkSync('/dev/full', at('full.csv'));
    await expect(run(heat(), { checkpoint: at('full.csv') })).rejects.toThrow(/full.csv: the disk is full/);
    expect(() => save(solve(heat()), at('full.csv'))).toThrow(/full.csv: the disk is full/);
  });

  test('that cuts a snapshot short leaves only whole ones', () => {
    const { at } = folderWith();
    const args = [...COMMAND, 'run', 'heat', '--n', '50', '--out', at('a.csv')];
    const { status, stderr } = spawnSync(
      'sh',
      ['-c', 'ulimit -f 20; exec "$@"', 'sh', process.execPath, ...args],
      { encoding: 'utf8' },
    );
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(/cannot write .*a.csv: the file has reached/),
    ]);
    expect(text(at('a.csv'))).toMatch(/^t,x,u\n((.+,.+,.+\n){50})+$/);
  });
});

describe('a sweep', () => {
  const copy = (format) => {
    const out = scratchFolder();
    cpSync(`test/fixtures/heat-format-${format}.sweep`, out, { recursive: true });
    return { vary: { kappa: [2] }, out, snapshots: 2, points: 3 };
  };

  test.each([
    [
      2,
      'heat',
      { rtol: 1e-3 },
      /kappa=2.nc was made with other settings: rtol was 0.000001 and is now 0.001\. .*--force/,
    ],
    [
      2,
      'heat',
      { vary: { kappa: [3] }, format: 'csv', tEnd: 1 },
      /tspan was \[0,0.1\] and is now \[0,1\]; format was "nc"/,
    ],
    [2, models.heat({ initial: 'x' }), {}, /: initial was ".*" and is now "x"\./],
    [1, 'heat', { rtol: 1e-3 }, /other settings: its record is of format 1/],
  ])(
    'into a folder of format %i with other settings is refused, case %$',
    async (format, source, change, message) => {
      const options = copy(format);
      await refused(sweep(source, { ...options, ...change }), message);
      expect(readdirSync(options.out).sort()).toEqual(['kappa=2.nc', 'records']);
    },
  );

  test('skips what a record of format 2 has finished', async () => {
    expect((await sweep('heat', copy(2)))[0].skipped).toBe(true);
  });

  test('replaces results of other settings with --force, and the record moves to format 2', () => {
    const { out } = copy(1);
    const { status } = marchline(...'sweep heat --vary kappa=2 --n 8 --force --out'.split(' '), out);
    const { version, settings } = JSON.parse(text(join(out, 'records/kappa=2.json')));
    expect([status, version, settings.space]).toEqual([0, 2, '"grid 8"']);
  });

  test('is refused a file that it reads, or that is in use', async () => {
    for (const name of ['summary.csv', 'k=1.csv']) {
      const { folder, at, names } = folderWith({
        'a.toml': ROD['a.toml'].replace('profile.csv', name),
        [name]: ROD['profile.csv'],
      });
      await refused(
        sweep(at('a.toml'), { vary: { k: [1] }, out: folder, format: 'csv', force: true }),
        /is an input/,
      );
      expect(names()).toEqual(['a.toml', name]);
    }
    const { folder, at } = folderWith();
    const claim = new Claim({ outputs: [at('kappa=2.nc')], inputs: [] });
    await refused(sweep('heat', { vary: { kappa: [1, 2] }, out: folder }), /kappa=2.nc is in use/);
    claim.release();
  });

  test('of 100,000 runs reports a mistake after trying a few', async () => {
    const { at } = folderWith({
      'm.mjs': 'let calls = 0; export default () => { throw new Error("call " + ++calls); };',
    });
    const attempt = (length) =>
      sweep(at('m.mjs'), { vary: { k: Array.from({ length }, (_, i) => i) }, out: at('out') }).catch(
        ({ message }) => Number(/call (\d+)/.exec(message)[1]),
      );
    const [first, next] = [await attempt(1e5), await attempt(1)];
    expect([first, next <= 257]).toEqual([1, true]);
  });

  test('says once, for all its workers, that WebAssembly is missing', () => {
    const args = [
      '--jitless',
      ...COMMAND,
      ...'sweep heat --vary kappa=1,2 --n 8 --workers 2 --out'.split(' '),
      scratchFolder(),
    ];
    const { status, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' });
    expect([status, stderr.match(/plain JavaScript runs in its place/g)?.length]).toEqual([0, 1]);
  });
});
