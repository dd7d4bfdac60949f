/** The time and the memory that a million rows of initial data take, each kind of table in a process of its own. */
import { appendFileSync, statSync, writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { benchPath, printTable } from './measure.js';
import { output, scratch } from './peers.js';

const ROWS = 1_000_000;
const SIDE = 1000;

interface Kind {
  readonly header: string;
  readonly domain: object;
  row(i: number): string;
}

const LINE = { x: [0, 1] };
const onLine = (i: number): number[] => [i / (ROWS - 1), Math.sin(i / ROWS)];
const KINDS: Record<string, Kind> = {
  'x, u with commas': { header: 'x,u', domain: LINE, row: (i) => onLine(i).join() },
  'x, u in quotes, with decimal commas': {
    header: '"x";"u"',
    domain: LINE,
    row: (i) => `"${onLine(i).join('";"').replaceAll('.', ',')}"`,
  },
  'y, x, u from numpy.savetxt': {
    header: '# y x u',
    domain: { ...LINE, y: [0, 1] },
    row: (i) =>
      [Math.floor(i / SIDE) / (SIDE - 1), (i % SIDE) / (SIDE - 1), Math.sin(i / ROWS)]
        .map((value) => value.toExponential(18))
        .join(' '),
  },
};

/** The memory is what the process has at its peak, above what it had before. */
function costOf(problem: string): { seconds: number; megabytes: number } {
  const program = `
    const { readProblem } = await import(${JSON.stringify(pathToFileURL(benchPath('../dist/node.js')))});
    const [before, began] = [process.memoryUsage.rss(), performance.now()];
    readProblem(${JSON.stringify(problem)});
    const seconds = (performance.now() - began) / 1000;
    console.log(JSON.stringify({ seconds, megabytes: (1024 * process.resourceUsage().maxRSS - before) / 2 ** 20 }));`;
  return JSON.parse(output(process.execPath, ['--input-type=module', '--eval', program]));
}

export function tables(): void {
  const [table, problem] = [scratch('u.txt'), scratch('p.json')];
  const rows = Object.entries(KINDS).map(([name, { header, domain, row }]) => {
    writeFileSync(table, `${header}\n`);
    for (let first = 0; first < ROWS; first += SIDE)
      appendFileSync(table, Array.from({ length: SIDE }, (_, i) => `${row(first + i)}\n`).join(''));
    writeFileSync(problem, JSON.stringify({ equations: 'u_t = 0', domain, initial: table }));
    const { seconds, megabytes } = costOf(problem);
    return {
      columns: name,
      'file, MB': Math.round(statSync(table).size / 2 ** 20),
      'numbers, MB': Math.round((8 * ROWS * (Object.keys(domain).length + 1)) / 2 ** 20),
      seconds,
      'added memory, MB': Math.round(megabytes),
    };
  });
  printTable('A million rows', rows);
}
