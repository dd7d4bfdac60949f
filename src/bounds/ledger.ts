/** What keeping to the bounds has done to a run, and the warnings that tell of it. */
import type { RunContext } from '../core/problem.js';
import { type BoundedProblem, isSingle, type Limit, nameOf } from './limits.js';

/** A mean change of so many tolerances matters. One that keeps the integral must also be the second share of the field. */
export const [MATTERS, SHOWS] = [30, 1e-3];

export interface Account extends Limit {
  /** The largest magnitude that the field has had. */
  peak: number;
  /** The amounts that were added or removed at the limit, and that were moved to other nodes. */
  added: number;
  moved: number;
  /** When the first of them was added. */
  since?: number;
}

const ADVICE = 'If that is not meant, let the term that drives it vanish at the bound.';

const brief = (value: number, digits: number): number => Number(value.toPrecision(digits));

export class Ledger {
  readonly accounts: readonly Account[];
  /** Set once the equations have driven a field against a limit. */
  holding = false;
  /** Set once a space has overshot by so much that the tolerance is loosened. */
  spilling = false;
  /** What else the warning must say. */
  note = '';

  constructor(
    readonly problem: BoundedProblem,
    limits: readonly Limit[],
    readonly context: RunContext,
  ) {
    this.accounts = limits.map((limit) => ({ ...limit, peak: 0, added: 0, moved: 0 }));
  }

  /** The tolerance of a field as a whole. */
  allowed({ field, peak }: Account): number {
    const { atol, rtol } = this.context.tolerance;
    return atol[field] + rtol * peak;
  }

  /** For a run that has come to the time t, on a domain of some volume. */
  report(t: number, extent: number): void {
    const { problem, context } = this;
    for (const account of this.accounts) {
      const { added, moved, peak, inward, since = t } = account;
      const volume = isSingle(problem, account.field) ? 1 : extent;
      const [name, least] = [nameOf(problem, account), MATTERS * this.allowed(account) * volume];
      const topic = `bounds of ${problem.fields[account.field]}`;
      if (added > least || (this.note && account.since !== undefined)) {
        const what = `${inward > 0 ? 'added' : 'removed'} ${brief(added, 3)}`;
        const where = this.recipient(account);
        context.warn(
          `${topic} ${inward}`,
          `From t = ${brief(since, 4)}, the equations drive ${name}. It was held there, which ${what}${where} by ` +
            `t = ${brief(t, 6)}. ${ADVICE}${this.note}`,
          true,
        );
      } else if (moved > Math.max(least, SHOWS * peak * volume)) {
        context.warn(
          topic,
          `The steps took ${name}, by far more than the tolerance. The excess went to the nearest nodes with room, ` +
            "which keeps the integral and changes the shape. If the space is too coarse for a front, raise n or use space: { kind: 'volumes', n }.",
        );
      }
    }
  }

  private recipient({ field, inward }: Limit): string {
    return isSingle(this.problem, field) ? '' : ` ${inward > 0 ? 'to' : 'from'} its integral`;
  }

  /** For a steady state. */
  reportForce(account: Account, force: number): void {
    if (force === 0) return;
    const where = this.recipient(account);
    this.context.warn(
      `bounds of ${this.problem.fields[account.field]} ${account.inward}`,
      `The equations drive ${nameOf(this.problem, account)}. It is held there, which ${account.inward > 0 ? 'adds' : 'removes'} ` +
        `${brief(force, 3)}${where} in each unit of time. ${ADVICE}${this.note}`,
    );
  }

  /** For a state whose unknowns cannot be changed, and which lies beyond a limit by so much in the mean. */
  reportCut(account: Account, t: number, mean: number): void {
    if (mean <= MATTERS * this.allowed(account)) return;
    this.context.warn(
      `bounds of ${this.problem.fields[account.field]}`,
      `At t = ${brief(t, 6)} the solution has ${nameOf(this.problem, account)}, by ${brief(mean, 2)} in the mean. Its ` +
        'values are cut off at the bound, and its integral is not. Check that the equations keep to these bounds.',
    );
  }
}
