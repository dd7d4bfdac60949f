import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { afterEach, beforeAll, expect, test, vi } from 'vitest';

const pages = [
  'README.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const blocks = pages.flatMap((page) =>
  [...readFileSync(page, 'utf8').matchAll(/```js\n([\s\S]*?)```/g)].map(([, code], i) => [
    `${page} ${i + 1}`,
    code,
  ]),
);

// A sweep would skip its runs, or refuse the results of another version.
beforeAll(() => rmSync('.cache/heat', { recursive: true, force: true }));
afterEach(() => vi.restoreAllMocks());

async function outputOf(path) {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  await import(resolve(path));
  return log.mock.calls.map((args) => args.join(' ')).join('\n');
}

test.each(readdirSync('examples').filter((name) => name.endsWith('.ts')))(
  'examples/%s runs',
  async (name) => {
    const output = await outputOf(`examples/${name}`);
    expect(output).toMatch(/\d/);
    expect(output).not.toMatch(/NaN|undefined/);
  },
);

test.each(blocks)('the code of %s prints what its comments say', async (name, code) => {
  const path = `.cache/docs/${name.replace(/\W/g, '-')}.js`;
  mkdirSync('.cache/docs', { recursive: true });
  writeFileSync(path, code);
  const output = await outputOf(path);
  const promised = [...code.matchAll(/console\.log.*\/\/ (.*?)…?$/gm)].map(([, text]) => text);
  expect(promised).not.toEqual([]);
  for (const text of promised) expect(output).toContain(text);
});
