/** The excess that the mesh is held to. It is 1, unless errors are about to fade or refining would not lower them. */
import { AMPLE, type Judgement } from './mesh/judgement.js';
import type { Grace } from './start/grace.js';

/** Beside an error that must stay, others may be this share of it. Steps may then err by the second share of it. */
const [BESIDE, IN_TIME] = [0.3, 0.5];
/** In a grace, steps may err by at most so many tolerances, since what a forcing puts in does not fade. */
const MOST_GRACED = 1000;
/** After a grace, the bar falls back to 1 by this many times its length. The layers widen faster than that. */
const TAPER = 5;
/** An excess that only a jump leaves. */
const LAYERED = 100;
/** What the mesh misses of a young layer fades like this power of the time. */
const FADES = 2;
/** Errors of about the tolerance stay in the state as noise, which no mesh resolves. It may raise the bar so far. */
const NOISE = 2.5;
/** Refining pays if it leaves less than this share of the excess, so many steps later. */
const [GAIN, SOON] = [0.5, 2];

export class Bar {
  /** What the budget allows, and what lets a run that crawls reach its end. */
  level = 1;
  hurry = 1;
  private grace: Grace | undefined;
  private elapsed = 0;
  /** Of the last state that stands: its excess, the part that the bounds force, and its excess when the grace ended. */
  private excess = 0;
  private stuck = 0;
  private graced = 0;
  private noise = 1;
  /** The excess that last called for a finer mesh, and the steps since. */
  private last = { excess: 0, steps: Infinity };

  /** Whether the errors of now will have faded when the solution is wanted. */
  get fading(): boolean {
    return this.grace !== undefined && (this.elapsed < this.grace.until || this.taper > 1);
  }

  /** Whether the state had a jump at the last stop, which the mesh was still far from following when the grace ended. */
  get layered(): boolean {
    return this.graced > LAYERED;
  }

  /** The share of the present error that will be left when the solution is wanted. */
  get lasting(): number {
    const { grace, elapsed } = this;
    return !grace ? 1 : this.fading ? 0 : Math.min(1, elapsed / grace.time) ** FADES;
  }

  /** A factor on the tolerance of steps. */
  get slack(): number {
    const { grace, excess, stuck, elapsed } = this;
    const own = grace && this.fading ? Math.min(excess, grace.until / elapsed, MOST_GRACED) : IN_TIME * stuck;
    return Math.max(1, own || 1, IN_TIME * Math.min(excess, Math.max(this.level, this.hurry)));
  }

  private get taper(): number {
    const { grace, elapsed, graced } = this;
    return grace && elapsed >= grace.until && graced > 1
      ? graced ** (1 - Math.log(elapsed / grace.until) / Math.log(TAPER))
      : 1;
  }

  /** At the start, and after each stop. */
  begin(grace: Grace | undefined): void {
    [this.grace, this.elapsed, this.graced] = [grace, 0, 0];
  }

  /** Moves the bar to a time, and returns the grace if that lasts. */
  graceAt(elapsed: number): Grace | undefined {
    this.elapsed = elapsed;
    return this.grace && elapsed < this.grace.until ? this.grace : undefined;
  }

  height({ stuck }: Judgement): number {
    return Math.max(this.level, this.hurry, this.noise, this.taper, BESIDE * stuck);
  }

  isOver(judgement: Judgement, share: number): boolean {
    const height = this.height(judgement);
    return judgement.open > share * height || (judgement.eager && height <= AMPLE);
  }

  /** For an excess that calls for a finer mesh. False if it is slight, and the last one gained nothing against it. */
  pays({ open, eager }: Judgement): boolean {
    const { last } = this;
    if (eager) return true;
    const idle =
      last.steps <= SOON && open > GAIN * last.excess && open < last.excess / GAIN && open < 2 * NOISE;
    if (idle) this.noise = Math.min(2 * NOISE, 2 * open);
    else this.last = { excess: open, steps: 0 };
    return !idle;
  }

  accept({ excess, stuck }: Judgement): void {
    [this.excess, this.stuck] = [excess, stuck];
    if (this.graceAt(this.elapsed)) this.graced = excess;
    this.level = Math.max(1, Math.min(this.level, excess));
    this.last.steps++;
  }

  /** Now and then, in case less will do again. */
  lower(): void {
    this.level = Math.max(1, this.level / 4);
    this.noise = Math.max(1, 0.9 * this.noise);
  }
}
