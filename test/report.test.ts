import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { decode } from 'fast-png';
import { compare, InputError, models, ode, pde, solve } from 'marchline';
import { type Browser, type BrowserContext, chromium } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { viridis } from '../node/report/colour-map.js';
import { writeComparisonReport } from '../node/report/comparison.js';
import { pack, unpack } from '../node/report/data.js';
import { openPng } from '../node/report/png.js';
import { openReport } from '../node/report/report.js';
import { Thinned } from '../node/report/thinning.js';
import { emptyStats } from '../src/core/stats.js';
import { CHROMIUM_FLAGS, findChromium, scratchFolder } from './tools.js';

const spaced = (from, to, count) =>
  Array.from({ length: count }, (_, i) => from + ((to - from) * i) / (count - 1));
const axis = (count) => Float64Array.from(spaced(0, 1, count));
const pathFor = (open) => join(scratchFolder(), open === openPng ? 'run.png' : 'run.html');
const INFO = { title: 'run', equations: ['u_t = 0'], fields: ['u'], axes: [], periodic: [], snapshots: 1000 };

/** Gives made-up frames to a sink, and returns the path of its file. */
function record(open, info, frames, end = {}) {
  const path = pathFor(open);
  const sink = open(path, { ...INFO, ...info });
  for (const frame of frames) sink.write(frame);
  sink.close({ stats: emptyStats(), warnings: [], ...end });
  return path;
}

/** Gives a real run to a report. A 1D run is sampled at `info.axes`, if those are given. */
function report(problem, options, info = {}) {
  const steps = [];
  const { states, final, stats, warnings } = solve(problem, {
    rtol: 1e-4,
    ...options,
    onStep: (state) => steps.push(state),
  });
  const path = pathFor(openReport);
  const sink = openReport(path, { ...INFO, fields: final.fields, axes: final.axes, ...info });
  for (const state of steps) sink.step(state, state.y.length);
  for (const state of states) {
    const sample = (name) => info.axes?.[0].map((x) => state.value(name, x)) ?? state.field(name).data;
    sink.write({ t: state.t, values: state.fields.map(sample) });
  }
  sink.close({ stats, warnings });
  return path;
}

test('thinning keeps the ends and an even spacing', () => {
  for (const count of [1, 7, 8, 9, 1000]) {
    const thinned = new Thinned(7);
    for (let i = 0; i < count; i++) thinned.add(i);
    const { items } = thinned;
    expect([items[0], items.at(-1)]).toEqual([0, count - 1]);
    expect(items.length).toBeLessThanOrEqual(8);
    expect(items.slice(0, -1)).toEqual(items.slice(0, -1).map((_, i) => i * items[1]));
  }
});

test('packing keeps small differences between large values, and gaps', () => {
  const values = unpack(pack(Float64Array.of(1e9, 1e9 + 0.3, Infinity, 1e9 + 1), [0, 1, 2, 3]));
  expect(values[1] - 1e9).toBeCloseTo(0.3, 4);
  expect(values[2]).toBeNaN();
  expect(unpack(pack(Float64Array.of(1e-200), [0]))[0]).toBe(1e-200);
});

test('a large run makes a page of a few megabytes, which says what it left out', () => {
  const values = [new Float64Array(600 * 600).map((_, i) => Math.sin(i))];
  const frames = spaced(0, 1, 60).map((t) => ({ t, values }));
  const path = record(openReport, { axes: [axis(600), axis(600)] }, frames);
  expect(statSync(path).size).toBeLessThan(5e6);
  expect(readFileSync(path, 'utf8')).toMatch(/of the 60 snapshots.*of the 600 × 600 nodes/);
});

describe('a PNG picture', () => {
  /** The colours near the corners of the map: bottom left, bottom right, top left. */
  const corners = (path) => {
    const { data, width } = decode(readFileSync(path));
    const at = (x, y) => [...data.subarray(4 * (y * width + x), 4 * (y * width + x) + 3)];
    return [at(130, 650), at(740, 650), at(130, 50)];
  };
  const [low, middle, high] = [0, 0.5, 1].map(viridis);
  const field = (shape, f) => {
    const nodes = shape.reduce(
      (points, n) => points.flatMap((point) => [...axis(n)].map((x) => [...point, x])),
      [[]],
    );
    return [Float64Array.from(nodes, (point) => f(...point))];
  };
  const cornered = (x, y) => (x > 0.5 ? 2 : y > 0.5 ? 1 : 0);

  test.each([
    ['forward', [0, 1]],
    ['backward', [1, 0]],
  ])('has time running up in a %s 1D run', (_, times) => {
    const frames = times.map((t) => ({ t, values: field([9], (x) => cornered(x, t)) }));
    expect(corners(record(openPng, { axes: [axis(9)] }, frames))).toEqual([low, high, middle]);
  });

  test('shows the last snapshot in 2D, and its middle slice in 3D', () => {
    for (const shape of [
      [9, 12],
      [9, 12, 5],
    ]) {
      const last = field(shape, (x, y, z = 0.5) => (z === 0.5 ? cornered(x, y) : 9));
      const frames = [0, 1, 2, 3].map((t) => ({ t, values: t === 3 ? last : field(shape, () => t) }));
      expect(corners(record(openPng, { axes: shape.map(axis) }, frames))).toEqual([low, high, middle]);
    }
  });

  test('shows a profile for one snapshot, and stays blank for none', () => {
    const blue = (frames) =>
      decode(readFileSync(record(openPng, { axes: [axis(9)] }, frames))).data.includes(viridis(0.3)[2]);
    expect(blue([{ t: 0, values: field([9], () => 3) }])).toBe(true);
    expect(blue([])).toBe(false);
  });

  test('is refused for an ODE', () => {
    expect(() => record(openPng, {}, [])).toThrow(InputError);
    expect(() => record(openPng, {}, [])).toThrow('.html');
  });
});

const executablePath = findChromium();

describe.skipIf(!executablePath)('a page in Chromium', () => {
  let browser: Browser;
  let context: BrowserContext;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath, args: CHROMIUM_FLAGS });
    context = await browser.newContext({ offline: true, viewport: { width: 1200, height: 900 } });
  });
  afterAll(() => browser?.close());

  /** Opens a page. The test fails if it logs anything, throws or asks for another file. */
  async function visit(path) {
    const page = await context.newPage();
    const url = pathToFileURL(path).href;
    const faults = [];
    page.on('console', (message) => faults.push(message.text()));
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('request', (request) => request.url() === url || faults.push(request.url()));
    onTestFinished(async () => {
      await page.close();
      expect(faults).toEqual([]);
    });
    await page.goto(url);
    await page.evaluate(async () => {
      for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame);
    });
    return page;
  }

  const headings = (page) => page.locator('h2').allTextContents();
  const canvasOf = (page, heading) => page.locator(`section:has(h2:text-is("${heading}")) canvas`);

  async function expectChange(page, heading, act) {
    const picture = () => canvasOf(page, heading).evaluate((canvas) => canvas.toDataURL());
    const before = await picture();
    await act();
    expect((await picture()) === before).toBe(false);
  }

  test('1D: profiles, a map, the steps and the Chebyshev length', async () => {
    const page = await visit(report(models.burgers(), { saveAt: spaced(0, 1.5, 61) }, { axes: [axis(401)] }));
    expect(await headings(page)).toEqual([
      'Profiles',
      'Space and time',
      'Step size',
      'Chebyshev length',
      'Work',
    ]);
    await expectChange(page, 'Profiles', () => page.locator('[name=t]').fill('20'));
    expect(await page.locator('output').textContent()).toBe('0.5');
  });

  test('1D: the chooser changes the field', async () => {
    const page = await visit(
      report(models.brusselator(), { saveAt: spaced(0, 10, 41) }, { axes: [axis(101)] }),
    );
    await expectChange(page, 'Space and time', () => page.locator('[name=field]').selectOption({ index: 1 }));
  });

  test('2D: a positive periodic field is also a torus, which turns', async () => {
    const problem = models.torus({ space: { kind: 'fourier', n: 16 } });
    const page = await visit(
      report(problem, { tspan: [0, 2], saveAt: [0, 1, 2] }, { periodic: [true, true] }),
    );
    expect(await headings(page)).toEqual(['Heat map', 'As a torus', 'Step size', 'Work']);
    await expectChange(page, 'Heat map', () => page.locator('[name=t]').fill('1'));
    await expectChange(page, 'As a torus', () => page.locator('[name=t]').fill('0'));
    const canvas = canvasOf(page, 'As a torus');
    await expectChange(page, 'As a torus', () =>
      canvas.dragTo(canvas, { targetPosition: { x: 200, y: 180 } }),
    );
  });

  test('3D: sliders choose the time and the slice', async () => {
    const page = await visit(report(models.heat3d({ space: { kind: 'grid', n: 10 } }), {}));
    await expectChange(page, 'Slice', () => page.locator('[name=z]').fill('1'));
    await expectChange(page, 'Slice', () => page.locator('[name=t]').fill('0'));
    await expectChange(page, 'Slice', () => page.locator('select').selectOption('x'));
    expect(await page.locator('[name=z]').isVisible()).toBe(false);
    await expectChange(page, 'Slice', () => page.locator('[name=x]').fill('1'));
  });

  test('an ODE: components over time, which is logarithmic if the times are', async () => {
    const page = await visit(
      report(models.robertson(), { saveAt: spaced(-5, 5, 61).map((power) => 10 ** power) }),
    );
    expect(await page.getByLabel('log time').first().isChecked()).toBe(true);
    await expectChange(page, 'Components', () => page.getByLabel('log values').first().check());
  });

  test('a small ODE as a function has a line for each component, also backward', async () => {
    const problem = ode({ rhs: (_t, y) => [y[1], -y[0]], initial: [1, 0] });
    const options = { tspan: [0, -6], saveAt: spaced(0, -6, 25), step: 0.1, rtol: undefined };
    const page = await visit(report(problem, options, { equations: [] }));
    expect(await page.locator('.u-label').allTextContents()).toEqual(
      expect.arrayContaining(['y[0]', 'y[1]']),
    );
  });

  test('a constant field, backward in time', async () => {
    const problem = pde({
      equations: 'u_t = u_x',
      domain: { x: [0, 1] },
      boundary: { x: 'periodic' },
      initial: 3,
    });
    const page = await visit(report(problem, { tspan: [1, 0] }));
    expect(await headings(page)).toContain('Space and time');
  });

  test.each([
    [[], 'Components at t = 0'],
    [[5], 'Profile'],
    [[5, 4], 'Heat map'],
  ])('one snapshot of zeros over %j', async (shape, heading) => {
    const values = [new Float64Array(shape.reduce((size, n) => size * n, 1))];
    const page = await visit(
      record(openReport, { axes: shape.map(axis), periodic: [true, true] }, [{ t: 0, values }]),
    );
    expect(await headings(page)).toEqual([heading, 'Work']);
    expect(await page.locator('[type=range]').count()).toBe(0);
  });

  test('no snapshot: the page gives the failure', async () => {
    const page = await visit(
      record(openReport, { axes: [axis(5)] }, [], { failure: 'the step is too small' }),
    );
    expect(await page.locator('main').textContent()).toMatch(/the step is too small.*No snapshot/);
  });

  test('hostile text stays text', async () => {
    const text = `</title></script><script>console.log("ran")</script><!--<img src=x> '"&amp; $& \u2028.`;
    const frames = [0, 1].map((t) => ({ t, values: [axis(5), axis(5)] }));
    const info = { title: text, equations: [text], fields: [text, 'v'], axes: [axis(5)] };
    const page = await visit(record(openReport, info, frames, { warnings: [text], failure: text }));
    for (const selector of ['title', 'h1', 'pre', '.warning', '.failure', 'option', '.u-label >> nth=-1'])
      expect(await page.locator(selector).first().textContent()).toContain(text);
    expect([await page.locator('script').count(), await page.locator('img').count()]).toEqual([2, 0]);
  });

  test('a comparison: two diagrams and the table, with the reasons for failures', async () => {
    const rows = compare(models.hires(), { methods: ['radau', 'bdf'], tolerances: [1e-3, 1e-5, 1e-7] });
    rows.push({ method: '<b>slow</b>', rtol: 1e-3, failure: 'ran out of <time>' });
    const path = pathFor(openReport);
    writeComparisonReport(path, 'hires', rows);
    const page = await visit(path);
    expect(await page.locator('canvas').count()).toBe(2);
    expect(await page.locator('.results tbody tr').count()).toBe(7);
    expect(await page.locator('.failed td').allTextContents()).toEqual([
      '<b>slow</b>',
      '1e-3',
      'ran out of <time>',
    ]);
  });
});
