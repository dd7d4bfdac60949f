/** The summary table of a sweep, from the records in its folder. */

import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import Papa from 'papaparse';
import { replaceFile } from '../files.js';
import { RECORDS, recordName, SUMMARY } from './folder.js';
import type { SweepRow, Values } from './options.js';
import { type Plan, rowOf } from './plan.js';
import { readRecord } from './record.js';

/** If records still arrive after this many, the shard that writes them will write the summary later. */
const MAX_PASSES = 5;

const COLUMNS: Record<string, (row: SweepRow) => unknown> = {
  status: (row) => row.status,
  t: (row) => row.t,
  file: (row) => row.file,
  steps: (row) => row.stats?.steps,
  seconds: (row) => row.stats && Number(row.stats.seconds.toPrecision(4)),
  warnings: (row) => row.warnings?.join(' '),
  code: (row) => row.failure?.code,
  message: (row) => row.failure?.message.replace(/\s*\n\s*/g, ' '),
};

export function scalarNames(rows: readonly SweepRow[]): string[] {
  return [...new Set(rows.flatMap(({ scalars = {} }) => Object.keys(scalars)))];
}

/** The runs that have a record and vary the same parameters, but are not in the lists of this call. */
function otherRuns({ recipe, runs }: Plan): Values[] {
  const folder = join(recipe.folder, RECORDS);
  const planned = new Set(runs.map(recordName));
  const names = Object.keys(runs[0]);
  const namesOf = (values: Values): string => JSON.stringify(Object.keys(values).sort());
  return readdirSync(folder)
    .filter((name) => name.endsWith('.json') && !planned.has(name))
    .flatMap((name) => {
      const values = readRecord(join(folder, name))?.row.parameters;
      return values && name === recordName(values) && namesOf(values) === namesOf(runs[0]) ? [values] : [];
    })
    .sort((a, b) => names.reduce((order, name) => order || a[name] - b[name], 0));
}

async function tableOf(plan: Plan): Promise<string> {
  const rows: SweepRow[] = [];
  for (const [i, values] of [...plan.runs, ...otherRuns(plan)].entries()) {
    const row = await rowOf(plan, values);
    if (i < plan.runs.length || row.status !== 'pending') rows.push(row);
  }
  const [names, scalars] = [Object.keys(plan.runs[0]), scalarNames(rows)];
  const heads = names.map((name) => (Object.hasOwn(COLUMNS, name) ? `parameter(${name})` : name));
  const data = rows.map((row) => [
    ...names.map((name) => row.parameters[name]),
    ...Object.values(COLUMNS).map((cell) => cell(row)),
    ...scalars.map((name) => row.scalars?.[name]),
  ]);
  const fields = [...heads, ...Object.keys(COLUMNS), ...scalars];
  return `${Papa.unparse({ fields, data }, { newline: '\n', escapeFormulae: true })}\n`;
}

/** Looks again after each write, since it may have replaced the newer table of a shard that has just ended. */
export async function summarize(plan: Plan): Promise<void> {
  let written: string | undefined;
  for (let pass = 0; pass < MAX_PASSES; pass++) {
    const table = await tableOf(plan);
    if (table === written) return;
    replaceFile(join(plan.recipe.folder, SUMMARY), table);
    written = table;
  }
}
