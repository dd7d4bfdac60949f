/**
 * Newton's method knows of no bounds, so its result is judged. Where the equations drive that out of them, it is solved
 * for again with nodes at rest on the limit, until none is left beyond it and none of them is drawn inward.
 */
import { Failure } from '../core/errors.js';
import type { Discretization, RunContext } from '../core/problem.js';
import type { Vector } from '../core/workspace.js';
import { amended } from '../core/wrapping.js';
import { Ledger, SHOWS } from './ledger.js';
import { type BoundedProblem, holdsValues, type Limit, nameOf } from './limits.js';
import { gridNote, onGrid, type Spaces, Survey, spareGrid } from './survey.js';
import { Warden } from './warden.js';

/** A steady state is judged like the end of a run of this length, at this tolerance. */
const [FOREVER, RTOL] = [1e30, 1e-6];
/** The edge of the resting nodes moves by one node in each round. There may be so many rounds for each along an axis. */
const ROUNDS = 4;

/** For a state of the warden's system. */
function holding(
  space: Discretization,
  y: Vector,
  t: number,
  warden: Warden,
  ledger: Ledger,
): Discretization {
  const lengths = space.system.layout.axes().map(({ length }) => length);
  let rounds = ROUNDS * Math.max(ledger.accounts.length, ...lengths);
  const revise = (state: Vector): boolean => {
    const before = warden.resting;
    const changed = warden.confine(t, 0, state)?.landed || warden.resting !== before;
    if (rounds-- > 0 || !changed) return changed;
    throw new Failure(
      'no-convergence',
      'the nodes that rest on a bound do not settle. Use solve over a long span',
    );
  };
  revise(y);
  const inspect = (_: number, state: Vector): void => {
    space.inspect?.(t, state);
    for (const account of ledger.accounts) ledger.reportForce(account, warden.forceAt(account));
  };
  return { system: warden.over(space.system), y, revise, inspect };
}

export function steadyWithin(
  problem: BoundedProblem,
  limits: readonly Limit[],
  context: RunContext,
  spaces: Spaces,
): Discretization {
  const tolerance = { ...context.tolerance, rtol: RTOL };
  const ledger = new Ledger(problem, limits, { ...context, tolerance, span: [0, FOREVER], fixed: true });
  const survey = new Survey(context);
  const space = spaces.chosen(context);
  let { system } = space;
  const followed = amended(space, (resized) => {
    ({ system } = resized);
    return resized;
  });
  const hold = (t: number, y: Vector): Discretization | undefined => {
    const { layout } = system;
    const crossed = ledger.accounts.filter(
      (account) =>
        survey.excess(account, layout, { t, y }) > ledger.allowed(account) &&
        !problem.equations[account.field].constraint,
    );
    if (crossed.length === 0) return undefined;
    const own = holdsValues(layout);
    const lattice = own ? { ...space, system } : spaces.free && spareGrid(spaces, context);
    if (!lattice) return undefined;
    const warden = new Warden(lattice.system, ledger);
    const start = lattice.system.workspace.vector(lattice.system.size);
    start.set(own ? y : onGrid(lattice.system, layout, { t, y }));
    if (!crossed.some((account) => warden.isDriven(account, t, start))) return undefined;
    if (!own) ledger.note = gridNote(lattice.system);
    return holding(lattice, start, t, warden, ledger);
  };
  const inspect = (t: number, y: Vector): void => {
    space.inspect?.(t, y);
    for (const account of ledger.accounts) {
      if (survey.excess(account, system.layout, { t, y }) === 0) continue;
      const mean = survey.meanExcess(account, system.layout, { t, y });
      if (mean > SHOWS * account.peak) {
        throw new Failure(
          'inconsistent',
          `the state at which the equations balance has ${nameOf(problem, account)}, by ${mean.toPrecision(2)} in ` +
            'the mean. Start nearer to another, refine a grid that wiggles, or use solve over a long span',
        );
      }
      ledger.reportCut(account, t, mean);
    }
  };
  return { ...followed, hold, inspect };
}
