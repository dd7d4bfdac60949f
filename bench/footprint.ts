/** What the library costs apart from large runs: its import, a tiny problem, and memory over many runs. */
import { pathToFileURL } from 'node:url';
import { models, solve } from 'marchline';
import { benchPath, median, medianSeconds, printTable } from './measure.js';
import { output } from './peers.js';

function importSeconds(): number {
  const library = JSON.stringify(pathToFileURL(benchPath('../dist/index.js')));
  const program = `const began = performance.now(); await import(${library}); console.log(performance.now() - began);`;
  const once = (): number =>
    Number(output(process.execPath, ['--input-type=module', '--eval', program])) / 1000;
  return median(Array.from({ length: 9 }, once));
}

export function footprint(): void {
  const robertson = medianSeconds(() => solve(models.robertson()), { budget: 3 });
  printTable('Milliseconds', [
    { import: 1000 * importSeconds(), 'Robertson at rtol 1e-6': 1000 * robertson },
  ]);
  const resident: Record<string, number> = {};
  for (let run = 1; run <= 3000; run++) {
    const space = { n: 8 + (run % 5) };
    solve(run % 2 === 0 ? models.heat3d({ space }) : models.burgers({ parameters: { nu: 0.01 + 1 / run } }), {
      rtol: 1e-3,
    });
    if (run % 500 === 0) resident[run] = Math.round(process.memoryUsage.rss() / 2 ** 20);
  }
  printTable('Resident MB after so many runs of changing problems', [resident]);
}
