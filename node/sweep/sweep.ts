/** A parameter sweep: plan it, run this shard's share, and sum up the folder. */
import { ALONE, type Party } from '../party.js';
import { makeFolder } from './folder.js';
import { checkFolder } from './guard.js';
import type { SweepOptions, SweepRow, SweepSource, Values } from './options.js';
import { planSweep, rowOf, shareOf } from './plan.js';
import { runShare } from './pool.js';
import { summarize } from './summary.js';

/**
 * Runs every combination of the values in `vary`, with a result file for each and `summary.csv` in the folder `out`.
 * A run that fails is recorded and the others go on; one that an earlier call finished is skipped. Returns a row for
 * each run of the shard.
 */
export function sweep(source: SweepSource, options: SweepOptions): Promise<SweepRow[]> {
  return sweepWith(ALONE, source, options);
}

/** The processes take the runs in turn, and the leader reads the others' rows from the folder. They get none. */
export async function sweepWith(
  party: Party,
  source: SweepSource,
  options: SweepOptions,
): Promise<SweepRow[]> {
  const plan = await party.together(() => planSweep(source, options));
  await party.together(async () => {
    if (party.leads) await checkFolder(plan);
  });
  await party.together(() => makeFolder(plan.recipe.folder));
  // The old summary must not pass for this sweep's, should that be killed.
  await party.together(async () => {
    if (party.leads && plan.force) await summarize(plan);
  });
  const own = shareOf(plan.share, party.rank, party.size);
  const rows = new Map<Values, SweepRow>();
  const others = party.leads ? plan.share.filter((_, i) => i % party.size > 0) : [];
  await party.together(async () => {
    for (const values of others) {
      const row = await rowOf(plan, values);
      if (row.status === 'finished') rows.set(values, { ...row, skipped: true });
    }
  });
  for (const row of await party.together(() => runShare(plan, own))) rows.set(row.parameters, row);
  if (!party.leads) return [];
  await summarize(plan);
  return Promise.all(plan.share.map((values) => rows.get(values) ?? rowOf(plan, values)));
}
