/** Does the runs that are not finished on a pool of threads, and records each as it ends. */

import { rmSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import type { Piscina } from 'piscina';
import { InputError, messageOf } from '../../src/core/errors.js';
import { noteSlowPath } from '../../src/kernels/notice.js';
import type { Claim } from '../claim/claim.js';
import { recordPath, resultName, sizeOfResult } from './folder.js';
import { claimRun } from './guard.js';
import type { SweepRow, Values } from './options.js';
import { type Plan, rowOf } from './plan.js';
import { fingerprintFor } from './recipe.js';
import { writeRecord } from './record.js';
import type { Outcome, Task } from './worker.js';

/** The build puts all its files in one folder. */
const WORKER = import.meta.url.endsWith('.ts') ? './from-source.mjs' : './sweep-worker.js';

type Pool = Piscina<Task, Outcome>;

async function startPool(size: number): Promise<Pool> {
  const { Piscina } = await import('piscina');
  // Flags such as --input-type would keep a worker from starting.
  const pool = new Piscina<Task, Outcome>({ minThreads: size, maxThreads: size, execArgv: [] });
  // A worker that dies between runs is replaced, and harms none.
  pool.on('error', () => {});
  return pool;
}

async function runClaimed(
  pool: Pool,
  { recipe, values, stop }: Omit<Task, 'file'>,
  claim: Claim,
): Promise<SweepRow> {
  const file = resultName(values, recipe.format);
  const [record, result] = [recordPath(recipe.folder, values), join(recipe.folder, file)];
  // The record goes first, so that it never vouches for another run's file.
  rmSync(record, { force: true });
  claim.remove();
  const {
    fingerprint,
    settings,
    notices = [],
    ...outcome
  } = await pool
    .run({ recipe, values, file, stop }, { filename: new URL(WORKER, import.meta.url).href })
    .catch((error): Outcome => ({ failure: { code: 'crashed', message: messageOf(error) } }));
  for (const notice of notices) noteSlowPath(notice);
  const bytes = sizeOfResult(result);
  const status = outcome.failure ? 'failed' : 'finished';
  const row: SweepRow = { parameters: values, status, ...(bytes > 0 && { file }), ...outcome };
  writeRecord(record, {
    fingerprint: fingerprint ?? (await fingerprintFor(recipe, values)),
    settings,
    bytes,
    row,
  });
  return row;
}

/** A run whose file it may not write fails, and leaves the record to whoever has the file. */
async function runOne(pool: Pool, plan: Plan, values: Values, stop: Int32Array): Promise<SweepRow> {
  let claim: Claim;
  try {
    claim = await claimRun(plan, values);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { parameters: values, status: 'failed', failure: { code: 'bad-input', message: error.message } };
  }
  return runClaimed(pool, { recipe: plan.recipe, values, stop }, claim).finally(() => claim.release());
}

/** The pool is given no more runs than it has workers, so that none waits in its queue when the sweep is stopped. */
async function runAll(plan: Plan, runs: readonly Values[], ended: (row: SweepRow) => void): Promise<void> {
  const { recipe, signal } = plan;
  const cores = Math.max(1, Math.floor(availableParallelism() / (recipe.options.threads ?? 1)));
  const size = Math.min(plan.workers ?? cores, runs.length);
  const pool = await startPool(size);
  const stop = new Int32Array(new SharedArrayBuffer(4));
  const halt = (): void => void Atomics.store(stop, 0, 1);
  signal?.addEventListener('abort', halt);
  const queue = runs.values();
  const errors: unknown[] = [];
  const serve = async (): Promise<void> => {
    try {
      for (const values of queue) {
        if (signal?.aborted || errors.length > 0) return;
        ended(await runOne(pool, plan, values, stop));
      }
    } catch (error) {
      errors.push(error);
      halt();
    }
  };
  await Promise.all(Array.from({ length: size }, serve));
  signal?.removeEventListener('abort', halt);
  await pool.destroy();
  if (errors.length > 0) throw errors[0];
}

/** Returns a row for each run of the share, in its order. */
export async function runShare(plan: Plan, share: readonly Values[]): Promise<SweepRow[]> {
  const rows = new Map<Values, SweepRow>();
  const ended = (row: SweepRow): void => {
    rows.set(row.parameters, row);
    plan.onRun?.(row, rows.size, share.length);
  };
  for (const values of share) {
    const row = await rowOf(plan, values);
    if (row.status === 'finished') ended({ ...row, skipped: true });
  }
  const left = share.filter((values) => !rows.has(values));
  if (left.length > 0) await runAll(plan, left, ended);
  return share.map((parameters) => rows.get(parameters) ?? { parameters, status: 'pending' });
}
