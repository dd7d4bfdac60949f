/**
 * Tells a field that its equations drive past a limit from one that a space lets overshoot. The test is F for the field
 * lying flat on the limit: transport and diffusion then vanish, and sinks and the fluxes through the boundary are left.
 */
import type { System } from '../core/system.js';
import { sumOverRanks, type Vector, vectors } from '../core/workspace.js';
import {
  constant,
  type Expression,
  isZero,
  totalOrder,
  withArguments,
  ZERO,
} from '../equation/expression.js';
import { functionalsIn } from '../equation/nonlocal.js';
import { fold } from '../equation/traverse.js';
import type { Account, Ledger } from './ledger.js';
import { type BoundedProblem, type Limit, valuesOf } from './limits.js';

/** Fluxes that cancel to this share only move a field about. */
const CANCELLED = 1e-6;

/** Whether an equation has more than derivatives in it, once its field is at a limit. */
function hasSources({ equations }: BoundedProblem, { field, value }: Limit): boolean {
  const sources = fold<Expression>(equations[field].rhs, (node, args) => {
    if (node.kind === 'derivative' || (node.kind === 'field' && totalOrder(node) > 0)) return ZERO;
    return node.kind === 'field' && node.index === field ? constant(value) : withArguments(node, args);
  });
  return !isZero(sources);
}

export class Drive {
  private readonly flat: Vector;
  private readonly slope: Vector;
  private readonly sum: (own: number) => number;
  private readonly sourced: ReadonlySet<Account>;
  /** An integral or a point value would vanish with the field, so these are only cut off at their limit. */
  private readonly nonlocal: ReadonlySet<Account>;

  constructor(
    private readonly system: System,
    private readonly cells: Float64Array,
    private readonly ledger: Ledger,
  ) {
    [this.flat, this.slope] = vectors(system.workspace, 2, system.size);
    this.sum = sumOverRanks(system.workspace);
    const { equations } = ledger.problem;
    this.nonlocal = new Set(
      ledger.accounts.filter(({ field }) => functionalsIn([equations[field].rhs]).length > 0),
    );
    this.sourced = new Set(ledger.accounts.filter((account) => hasSources(ledger.problem, account)));
  }

  /** For each node, the rate at which it is driven outward; 0 where that could not matter within the run. Valid until the next call. */
  outward(account: Account, t: number, y: Float64Array): Float64Array {
    const { system, flat, slope, cells, ledger, sum } = this;
    flat.set(y);
    for (const { field, value, inward } of ledger.accounts) {
      const values = valuesOf(system.layout, flat, field);
      for (let i = 0; i < values.length; i++) if (inward * (values[i] - value) < 0) values[i] = value;
    }
    if (!this.nonlocal.has(account)) valuesOf(system.layout, flat, account.field).fill(account.value);
    system.rhs(t, flat, slope);
    const rates = valuesOf(system.layout, slope, account.field);
    const { span } = ledger.context;
    const duration = span[1] - span[0];
    const least = ledger.allowed(account);
    let net = 0;
    let gross = 0;
    for (let i = 0; i < rates.length; i++) {
      const change = -account.inward * duration * rates[i] || 0;
      net += cells[i] * change;
      gross += cells[i] * Math.abs(change);
      rates[i] = change > least ? Math.abs(rates[i]) : 0;
    }
    return rates.length === 1 || this.sourced.has(account) || sum(net) > CANCELLED * sum(gross)
      ? rates
      : rates.fill(0);
  }
}
