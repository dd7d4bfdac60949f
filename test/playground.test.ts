/** The playground as a user meets it, in Chromium; and its reading of the form, without a browser. */
import { InputError, models, solve } from 'marchline';
import { chromium } from 'playwright-core';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { draftOf } from '../examples/playground/draft.js';
import { locate } from '../examples/playground/places.js';
import { Reader } from '../examples/playground/reader.js';
import { startPlayground } from '../examples/playground/server.js';
import { CATALOG } from '../models/catalog.js';
import { CHROMIUM_FLAGS, findChromium } from './tools.js';

const executablePath = findChromium();

describe('the form', () => {
  test.each(Object.keys(CATALOG))('holds the same problem as the model %s', (name) => {
    const draft = { ...draftOf(name), n: draftOf(name).n && '6' };
    const { problem, end } = new Reader(draft).read();
    const model = models[name](draft.n ? { space: { n: 6 } } : {});
    const options = { tspan: [0, end / 1000], rtol: 1e-3 };
    expect(end).toBe(model.tspan[1]);
    expect(solve(problem, options).final.y).toEqual(solve(model, options).final.y);
  });

  test('takes axes of any name, text for numbers, one condition, coordinates, complex fields and rates', () => {
    const { problem, end, geometry } = new Reader({
      ...draftOf('heat'),
      equations: 'u_tt = lap(u)/k^2',
      parameters: 'L = 2\nk = pi/L',
      domain: 'r: 1, 1 + L',
      boundary: 'u = 0',
      initial: 'u = 0\nu_t = i*sin(k*(r - 1))/r',
      coordinates: 'spherical',
      values: 'complex',
      end: 'L/2',
    }).read();
    expect(geometry).toEqual({ axisNames: ['r'], curved: true });
    expect(solve(problem, { tspan: [0, end] }).final.value('im(u)', 2)).toBeCloseTo(Math.sin(1) / 2, 5);
  });

  const long = 'u + '.repeat(40);
  test.each([
    ['equations', '\n  u_t = «mu»*u_xx'],
    ['equations', `u_t = u_xx + ${long}«w» + ${long}u`],
    ['equations', 'u_t = 𝑢·u_xx − u² + «𝑤»'],
    ['equations', 'u_t = u_xx +«»'],
    ['parameters', 'nu = 2*«pie»'],
    ['parameters', 'nu = 1\n«nu» = 2'],
    ['parameters', '«nu 3»'],
    ['domain', '«x: 1, 0»'],
    ['domain', 'x: 0, max(1, «L»)'],
    ['boundary', 'u_n = «q»'],
    ['boundary', '«u = 0»\nx high: u = 1'],
    ['boundary', 'x low: u = 0\nx high: u = «q»'],
    ['boundary', 'x: u = 0\n«x: periodic»'],
    ['initial', 'u = «sine»(x)'],
    ['n', '«1»'],
    ['end', '«-1»'],
  ])('places a mistake in %s: %j', (box, marked) => {
    const reader = new Reader({ ...draftOf('burgers'), [box]: marked.replace(/[«»]/g, '') });
    let error = null;
    try {
      reader.read();
    } catch (thrown) {
      error = thrown;
    }
    expect(error).toBeInstanceOf(InputError);
    const place = { box, start: marked.indexOf('«'), end: marked.indexOf('»') - 1 };
    expect(locate(error, reader.pieces)).toEqual(place);
  });
});

test('the server has only its own routes, and moves on from a port that is taken', async ({
  onTestFinished,
}) => {
  const first = await startPlayground([0]);
  onTestFinished(first.close);
  const second = await startPlayground([Number(new URL(first.address).port), 0]);
  onTestFinished(second.close);
  expect(second.address).not.toBe(first.address);
  expect((await fetch(`${second.address}worker.js`)).status).toBe(200);
  expect((await fetch(`${second.address}server.ts`)).status).toBe(404);
});

describe.skipIf(!executablePath)('in Chromium', () => {
  let [playground, browser, page] = [];
  const complaints = [];
  const status = (text) => page.locator('#status', { hasText: text }).waitFor();
  const run = async (boxes) => {
    for (const [box, text] of Object.entries(boxes)) await page.fill(`#${box}`, text);
    await page.click('#run');
  };
  const picture = () => page.locator('#stage canvas').evaluate((canvas) => canvas.toDataURL());

  beforeAll(async () => {
    playground = await startPlayground([0]);
    browser = await chromium.launch({ executablePath, args: CHROMIUM_FLAGS });
    page = await browser.newPage();
    page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
    page.on('pageerror', (error) => complaints.push(error.message));
    await page.goto(playground.address);
  }, 60_000);
  afterEach(() => expect(complaints.splice(0)).toEqual([]));
  afterAll(async () => {
    await browser?.close();
    playground?.close();
  }, 60_000);

  test('Burgers runs to its end, and shows the right value', async () => {
    await status('Finished');
    expect(await page.textContent('#clock')).toBe('t = 1.5');
    const [name, value] = (await page.textContent('#readings')).split(' = ');
    expect(name).toBe('u(0.5)');
    expect(Number(value)).toBeCloseTo(solve(models.burgers()).final.value('u', 0.5), 5);
  });

  test('a typo is marked, and the picture stays', async () => {
    const before = await picture();
    await run({ equations: 'u_t = mu*u_xx' });
    await status('needs a change');
    expect(await page.textContent('mark')).toBe('mu');
    expect(await page.textContent('#notes')).toContain('Did you mean "nu"?');
    expect(await picture()).toBe(before);
  });

  test('markup stays text', async () => {
    const markup = '<script>window.harmed = 1</script><img src=x onerror="window.harmed = 1">';
    await run({ equations: `u_t = ${markup}` });
    await status('needs a change');
    expect(await page.textContent('#notes')).toContain('<script>');
    expect(await page.locator('body script, body img').count()).toBe(0);
    expect(await page.evaluate('window.harmed')).toBeUndefined();
  });

  test('a blow-up is told plainly, beside its last picture', async () => {
    await page.selectOption('#model', 'vanDerPol');
    await run({ equations: "y' = y^2", initial: 'y = 1', end: '10' });
    await status('Failed');
    expect(await page.textContent('#notes')).toMatch(/^The run failed at t = (1\.0|0\.9)/);
    expect(await page.locator('#stage canvas').count()).toBe(1);
  });

  test('a 3D run shows its middle slice, and stops when asked', async () => {
    await page.selectOption('#model', 'heat3d');
    // Slow enough to be running still when the click comes.
    await run({ n: '41', rtol: '1e-9' });
    await page.getByRole('img', { name: 'u on the plane z = 0.5' }).waitFor();
    await page.locator('#work', { hasText: /steps: [1-9].* 68921/ }).waitFor();
    await page.click('#stop');
    await status('Stopped');
    const clock = await page.textContent('#clock');
    await page.waitForTimeout(200);
    expect(await page.textContent('#clock')).toBe(clock);
  });
});
