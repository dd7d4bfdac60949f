/** `marchline sweep` */

import { basename, join } from 'node:path';
import { joinRanks } from '../node/mpi/party.js';
import { ALONE } from '../node/party.js';
import { SUMMARY } from '../node/sweep/folder.js';
import type { SweepOptions, SweepRow } from '../node/sweep/options.js';
import { labelOf } from '../node/sweep/recipe.js';
import { scalarNames } from '../node/sweep/summary.js';
import { sweepWith } from '../node/sweep/sweep.js';
import { counted, expected, optional } from '../src/core/check.js';
import { InputError } from '../src/core/errors.js';
import { numbersOf } from '../src/problem/vocabulary.js';
import { inColumns } from './columns.js';
import { parseNumber, parseOverrides, parseValue, type RunFlags, runOptions } from './flags.js';
import { interruption } from './interruption.js';

interface SweepFlags extends RunFlags, Pick<SweepOptions, 'shard' | 'format' | 'force'> {
  readonly vary?: readonly string[];
  readonly workers?: string;
}

/** summary.csv has the rest. */
const SHOWN_SCALARS = 6;
const LIST_FORM = 'a name and its values, such as nu=1e-2,1e-3';

function parseList(text: string): [string, number[]] {
  const [, name, list] = /^\s*([^=]+?)\s*=(.*\S.*)$/.exec(text) ?? [];
  if (name === undefined) throw expected('--vary', LIST_FORM, text);
  const label = `each value of ${name}`;
  const numbers = numbersOf({});
  return [name, list.split(',').map((item) => numbers(parseValue(item, label), `--vary ${name}`) as number)];
}

function parseVary(texts: readonly string[] | undefined): SweepOptions['vary'] {
  if (texts === undefined) throw expected('--vary', LIST_FORM, texts);
  const lists = texts.map(parseList);
  const twice = lists.find(([name], i) => lists.findIndex(([other]) => other === name) < i);
  if (twice) throw new InputError(`--vary names ${twice[0]} twice. Give all its values in one list.`);
  return Object.fromEntries(lists);
}

function sweepOptions(flags: SweepFlags): SweepOptions {
  const vary = parseVary(flags.vary);
  if (flags.out?.length !== 1) throw expected('--out', 'one folder', flags.out);
  return {
    // Without a problem's own options, the method can only be a name.
    ...(runOptions(flags, {}) as Partial<SweepOptions>),
    ...parseOverrides(flags),
    vary,
    out: flags.out[0],
    format: flags.format,
    shard: flags.shard,
    force: flags.force,
    atol: optional(flags.atol, '--atol', parseNumber),
    tEnd: optional(flags.tEnd, '--t-end', parseValue),
    workers: optional(flags.workers, '--workers', parseNumber) ?? (flags.mpi ? 1 : undefined),
  };
}

function showProgress(who: string, row: SweepRow, done: number, total: number): void {
  if (row.skipped) return;
  const { parameters, failure, stats, warnings = [] } = row;
  const end = failure ? `failed: ${failure.message}` : `finished in ${stats?.seconds.toFixed(3)} s`;
  console.error(`[${who}${done}/${total}] ${labelOf(parameters)} ${end}`);
  for (const warning of warnings) console.error(`Warning: ${labelOf(parameters)}: ${warning}`);
}

function table(rows: readonly SweepRow[]): string[] {
  if (rows.length === 0) return [];
  const scalars = scalarNames(rows).slice(0, SHOWN_SCALARS);
  const rounded = (value?: number): number | undefined => value && Number(value.toPrecision(6));
  const header = [...Object.keys(rows[0].parameters), 'status', 't', 'steps', 'seconds', ...scalars];
  const body = rows.map((row) => [
    ...Object.values(row.parameters),
    row.failure ? `failed (${row.failure.code})` : row.status,
    rounded(row.t),
    row.stats?.steps,
    row.stats?.seconds.toFixed(3),
    ...scalars.map((name) => rounded(row.scalars?.[name])),
  ]);
  const lines = [header, ...body].map((line) => line.map((cell) => `${cell ?? ''}`));
  return [...inColumns(lines), ''];
}

function tally(rows: readonly SweepRow[], folder: string): string {
  const count = (status: SweepRow['status']): number => rows.filter((row) => row.status === status).length;
  const skipped = rows.filter((row) => row.skipped).length;
  const parts = [
    `${count('finished')} finished${skipped > 0 ? ` (${skipped} earlier, and skipped)` : ''}`,
    ...(['failed', 'pending'] as const).filter(count).map((status) => `${count(status)} ${status}`),
  ];
  return `${counted(rows.length, 'run')}: ${parts.join(', ')}. The summary is ${join(folder, SUMMARY)}.`;
}

function report(given: string, rows: readonly SweepRow[], folder: string, json: boolean | undefined): void {
  console.log(
    json
      ? JSON.stringify({ model: basename(given), rows })
      : [...table(rows), tally(rows, folder)].join('\n'),
  );
  if (rows.some(({ status }) => status !== 'finished')) process.exitCode = 1;
}

export async function sweepCommand(given: string, flags: SweepFlags): Promise<void> {
  const party = flags.mpi ? await joinRanks() : ALONE;
  const options = sweepOptions(flags);
  const onRun = showProgress.bind(null, party.size > 1 ? `rank ${party.rank}: ` : '');
  const rows = await sweepWith(party, given, { ...options, signal: interruption(flags.mpi), onRun });
  if (party.leads) report(given, rows, options.out, flags.json);
}
