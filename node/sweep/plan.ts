/** Checks a sweep before any work, lists its runs, and tells what the folder holds of each. */

import { extname, join, resolve } from 'node:path';
import {
  checkChoice,
  checkFinite,
  checkFunction,
  checkInteger,
  checkRecord,
  expected,
  optional,
} from '../../src/core/check.js';
import { InputError } from '../../src/core/errors.js';
import { checkSamples } from '../output/open.js';
import { checkThreads } from '../solve.js';
import { makeFolder, recordPath, sizeOfResult, stemOf } from './folder.js';
import {
  checkShard,
  checkVary,
  FORMATS,
  SHARED_KEYS,
  type SharedOptions,
  type SweepOptions,
  type SweepRow,
  type SweepSource,
  type Values,
} from './options.js';
import { portable, portableSource } from './portable.js';
import { fingerprintFor, prepare, type Recipe } from './recipe.js';
import { readRecord } from './record.js';

export interface Plan extends Pick<SweepOptions, 'workers' | 'signal' | 'onRun'> {
  readonly recipe: Recipe;
  /** Of the whole sweep. */
  readonly runs: readonly Values[];
  /** Those of this shard. */
  readonly share: readonly Values[];
  /** By the stems of the runs, as far as they were needed. */
  readonly fingerprints: Map<string, string>;
}

const MAX_WORKERS = 1024;
const OWN_KEYS = 'vary out format shard workers parameters n tEnd signal onRun'.split(' ');

/** Every `count`-th run, from the place `first` on. */
export function shareOf(runs: readonly Values[], first: number, count: number): Values[] {
  return runs.filter((_, i) => i % count === first);
}

function checkFolder(out: unknown): string {
  if (typeof out !== 'string' || out === '') throw expected('out', 'the path of a folder', out);
  const format = FORMATS.find((name) => extname(out).toLowerCase() === `.${name}`);
  if (format === undefined) return resolve(out);
  throw new InputError(
    `a sweep writes to a folder, not to ${out}. Name one, and ask for the format ${format}.`,
  );
}

function checkShared(options: SharedOptions): SharedOptions {
  const given = Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
  const remedy =
    "Give a method as { name: 'radau', stages: 5 }, and follow the runs with onRun. For events or a method of your " +
    'own, sweep a module whose default export returns { problem, options }.';
  const shared = portable(given, 'options', remedy);
  checkRecord(shared, 'the options', [...OWN_KEYS, 'method', ...SHARED_KEYS]);
  checkThreads(shared.threads);
  for (const key of ['snapshots', 'points']) optional(shared[key], key, checkSamples);
  return shared;
}

/** A fault that every run has is bad input. One that depends on the values fails only its own runs. */
async function checkRuns(recipe: Recipe, runs: readonly Values[]): Promise<void> {
  let first: unknown;
  for (const values of runs) {
    try {
      await prepare(recipe, values);
      return;
    } catch (error) {
      first ??= error;
    }
  }
  throw first;
}

/** Makes the folder, once all else has passed. */
export async function planSweep(source: SweepSource, options: SweepOptions): Promise<Plan> {
  checkRecord(options, 'the options');
  const {
    vary,
    out,
    format = 'nc',
    shard = '1/1',
    workers,
    parameters = {},
    n,
    tEnd,
    signal,
    onRun,
    ...rest
  } = options;
  const fixed = Object.entries(checkRecord(parameters, 'parameters'));
  const recipe: Recipe = {
    source: portableSource(source),
    options: checkShared(rest),
    parameters: Object.fromEntries(
      fixed.map(([name, value]) => [name, checkFinite(value, `parameters.${name}`)]),
    ),
    n,
    tEnd: optional(tEnd, 'tEnd', checkFinite),
    folder: checkFolder(out),
    format: checkChoice(typeof format === 'string' ? format.replace(/^\./, '') : format, 'format', FORMATS),
  };
  const runs = checkVary(vary, parameters);
  const share = shareOf(runs, ...checkShard(shard));
  checkInteger(workers ?? 1, 'workers', 1, MAX_WORKERS);
  optional(onRun, 'onRun', checkFunction);
  if (signal !== undefined && !(signal instanceof AbortSignal))
    throw expected('signal', 'an AbortSignal', signal);
  if (recipe.source.isModule && n !== undefined)
    throw new InputError(
      'a module chooses its own nodes, so n has no meaning. Pass them to it as a parameter.',
    );
  await checkRuns(recipe, runs);
  makeFolder(recipe.folder);
  return { recipe, runs, share, workers, signal, onRun, fingerprints: new Map() };
}

/** A run is pending unless its record is whole, is of this problem and these options, and still has its result. */
export async function rowOf({ recipe, fingerprints }: Plan, parameters: Values): Promise<SweepRow> {
  const pending = { parameters, status: 'pending' } as const;
  const record = readRecord(recordPath(recipe.folder, parameters));
  if (!record) return pending;
  const stem = stemOf(parameters);
  if (!fingerprints.has(stem)) fingerprints.set(stem, await fingerprintFor(recipe, parameters));
  if (record.fingerprint !== fingerprints.get(stem)) return pending;
  const isWhole = sizeOfResult(join(recipe.folder, `${stem}.${recipe.format}`)) === record.bytes;
  // A module's parameters need not show in the fingerprint, and a record may have been copied.
  const isOwn = stemOf(record.row.parameters) === stem;
  return isOwn && (isWhole || record.row.status === 'failed') ? { ...record.row, parameters } : pending;
}
