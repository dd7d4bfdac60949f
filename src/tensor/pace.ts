/** Counts the work of a run, to tell how fine a mesh it can afford and whether it crawls after a front. */
import type { Moment } from '../core/adaptivity.js';
import type { Stats } from '../core/stats.js';

/** Progress is measured over this many attempts at a step. */
const WINDOW = 12;
/** The mesh chases something if it changes so often in a window. */
const CHASING = 3;
/** The unknowns times the attempts that the rest of a chase may take, and what a step costs beyond its unknowns. */
const [CHASE, OVERHEAD] = [5e6, 1500];
/** Where the solution is rough, the unknowns times the passes over them that a run may take: a few seconds' worth. */
const WORK = 1.2e7;
/** Before it has shown its pace, a run is expected to take so many attempts, of so many passes each. */
const [ATTEMPTS, PASSES] = [40, 10];
/** Where there is a flow, steps will take at least so many once they are long. */
const FLOW_PASSES = 80;

/** A pass is an iteration of GMRES on a pair of stages, or what costs as much. */
function passesOf({ krylovIterations, linearSolves, rhsEvaluations }: Stats): number {
  return krylovIterations + linearSolves / 2 + rhsEvaluations / 5;
}

export class Pace {
  private last = { attempts: 0, elapsed: 0, passes: 0 };
  private changes = 0;
  private excess = 0;
  private passes = PASSES;
  private expected = ATTEMPTS;

  constructor(
    private readonly stats: Stats,
    private readonly flows: boolean,
  ) {}

  changed(): void {
    this.changes++;
  }

  /** The unknowns that a run can afford. A long one may spend `perStep` on each of its steps. */
  affordable(perStep: number): number {
    return Math.max(perStep, WORK / this.expected) / Math.max(this.passes, this.flows ? FLOW_PASSES : 0);
  }

  /** For each accepted state: once in a window, how many times over its budget the rest of a chase will be; else 0. */
  overrun({ elapsed, remaining }: Moment, unknowns: number): number {
    const { last, changes, stats } = this;
    const total = stats.steps + stats.rejectedSteps;
    const attempts = total - last.attempts;
    if (attempts < WINDOW && elapsed > last.elapsed) return 0;
    this.last = { attempts: total, elapsed, passes: passesOf(stats) };
    this.changes = 0;
    if (attempts < WINDOW) return 0;
    this.passes = (this.last.passes - last.passes) / attempts;
    if (!(last.elapsed > 0 && elapsed > last.elapsed)) return 0;
    // Steps may yet grow in proportion to the time.
    const rest = (attempts * Math.log1p(remaining / elapsed)) / Math.log(elapsed / last.elapsed);
    this.expected = Math.max(ATTEMPTS, total + rest);
    const earlier = this.excess;
    this.excess = changes < CHASING ? 0 : (rest * (unknowns + OVERHEAD)) / CHASE;
    // One slow window may be no more than a few new meshes.
    return Math.min(earlier, this.excess);
  }
}
