/** Watches how a run gets on: ends one whose steps will not reach the end, and sees a field blow up. */
import { Failure } from '../../src/core/errors.js';
import { DEFAULT_MAX_STEPS } from './options.js';
import type { Scales } from './scales.js';

/** Progress is measured over so many attempts at a step. */
const WINDOW = 250;
/** Steps struggle if this share of them is thrown away. */
const STRUGGLING = 0.15;
/** A run is ended once it has been over its budget for so many windows on end: if it struggles, and if it does not. */
const [PATIENCE, LONG_PATIENCE] = [4, 40];
/** Steps that go smoothly may yet get longer, so they must be over the budget by this factor. */
const FAR_OVER = 10;
/** A field grows if it has gained this factor while the steps shrank by the second. */
const [GROWTH, SHRINKAGE] = [1.15, 1e5];

interface Mark {
  readonly step: number;
  readonly sizes: Float64Array;
}

export class Progress {
  private attempts = 0;
  private rejected = 0;
  private covered = 0;
  private swing = 0;
  /** The first window of those on end that were over the budget, and their number. */
  private slow: { covered: number; swing: number; count: number } | undefined;
  /** Where the steps fell by each factor of ten, from the longest one on. */
  private readonly marks: Mark[] = [];
  private readonly last: Float64Array;

  constructor(
    private readonly scales: Scales,
    private readonly maxSteps: number,
  ) {
    this.last = new Float64Array(scales.count);
  }

  reject(): void {
    this.attempts++;
    this.rejected++;
  }

  /** For a step that stands, after the scales have seen it. */
  accept(step: number): void {
    const { marks, last } = this;
    const { present } = this.scales;
    while (marks.length > 0 && marks[marks.length - 1].step <= step) marks.pop();
    if (marks.length === 0 || 10 * step < marks[marks.length - 1].step)
      marks.push({ step, sizes: present.slice() });
    this.covered += step;
    for (let group = 0; group < last.length; group++) this.swing += Math.abs(present[group] - last[group]);
    last.set(present);
    this.attempts++;
  }

  /** The field whose growth has shortened the steps, and its size. */
  growth(): string | undefined {
    const { marks, scales } = this;
    const least = marks.at(-1)?.step ?? 0;
    const before = marks.findLast(({ step }) => step > SHRINKAGE * least) ?? marks[0];
    if (!before || before.step <= least) return undefined;
    const gains = scales.present.map((size, group) => size / before.sizes[group] || 0);
    const group = gains.indexOf(gains.reduce((a, b) => Math.max(a, b)));
    if (gains[group] < GROWTH) return undefined;
    return `${scales.nameOf(group)} has grown to ${scales.present[group].toPrecision(2)}, and may blow up here; look at the partial solution`;
  }

  /** Throws if the end is out of reach. */
  check(remaining: number, taken: number): void {
    if (this.attempts < WINDOW) return;
    const { attempts, rejected, covered, swing, slow } = this;
    [this.attempts, this.rejected, this.covered, this.swing] = [0, 0, 0, 0];
    const step = covered / (attempts - rejected);
    const needed = remaining / step;
    const struggles = rejected > STRUGGLING * attempts;
    // A low `maxSteps` soon ends the run by itself, and needs no forecast that might be wrong.
    const budget = Math.max(this.maxSteps, DEFAULT_MAX_STEPS);
    const over = needed > (struggles ? 1 : FAR_OVER) * (budget - taken);
    // Steps that lengthen may yet get there, and so may smooth ones in a transient, or in an oscillation that swells or fades.
    const passing = slow && (1.5 * covered < slow.covered || Math.abs(swing - slow.swing) > 0.1 * slow.swing);
    const hopeful = !slow || covered > 1.5 * slow.covered || (passing && !struggles);
    this.slow = !over
      ? undefined
      : hopeful
        ? { covered, swing, count: 1 }
        : { ...slow, count: slow.count + 1 };
    if (
      !this.slow ||
      this.slow.count <
        (struggles ? PATIENCE : needed > FAR_OVER ** 2 * budget ? 2 * PATIENCE : LONG_PATIENCE)
    )
      return;
    const remedy = struggles
      ? 'Many steps fail, as they do where a term jumps or the tolerance is under rounding. Smooth that term, or loosen rtol and atol'
      : 'Shorten the span, loosen rtol or try another method; or raise maxSteps to go on at this pace';
    throw new Failure(
      'max-steps',
      `the end is out of reach: at steps of ${step.toPrecision(2)} it is ${needed.toPrecision(2)} steps away, and maxSteps is ${this.maxSteps}. ${remedy}`,
    );
  }
}
