/** A parameter sweep: plan it, run this shard's share, and sum up the folder. */
import type { SweepOptions, SweepRow, SweepSource } from './options.js';
import { planSweep } from './plan.js';
import { runShare } from './pool.js';
import { summarize } from './summary.js';

/**
 * Runs every combination of the values in `vary`, with a result file for each and `summary.csv` in the folder `out`.
 * A run that fails is recorded and the others go on; one that an earlier call finished is skipped. Returns a row for
 * each run of the shard.
 */
export async function sweep(source: SweepSource, options: SweepOptions): Promise<SweepRow[]> {
  const plan = await planSweep(source, options);
  const rows = await runShare(plan, plan.share);
  await summarize(plan);
  return rows;
}
