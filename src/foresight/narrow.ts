/** Judges whether some terms have a feature that is narrow beside a step, and where the step should end so that it is felt. */

/** The values of the terms a share θ into the step. */
export type Course = (theta: number) => Float64Array;

/** A feature counts if a parabola misses it by this share of the term's size. */
const STRIKING = 0.1;
/** A place this near an end of the step is at that end. */
const AT_END = 1e-6;
/** The steps close in on a feature by way of the places where it has these shares of its height. */
const FLANKS = [1e-7, 1e-2];
const HALVINGS = 60;
/** Where the parabola is tested besides the probes. */
const CHECKS = [0.21, 0.79];

/** A feature of one term. */
export interface Finding {
  /** The share of the step at which it lies. */
  readonly centre: number;
  /** Whether the term goes beyond its values at both ends there. */
  readonly peak: boolean;
  /** Where the term has first gone a share of the way to its value at the centre. */
  flank(share: number): number;
}

function flankOf(course: Course, term: number, centre: number, share: number): number {
  const start = course(0)[term];
  const height = Math.abs(course(centre)[term] - start);
  let [low, high] = [0, centre];
  for (let i = 0; i < HALVINGS && high - low > 0.05 * (centre - high); i++) {
    const middle = (low + high) / 2;
    if (Math.abs(course(middle)[term] - start) <= share * height) low = middle;
    else high = middle;
  }
  return low;
}

/** The share of the step to take, so that the first of the features is felt; 1 if there is none. */
export function shareBefore([first]: readonly Finding[]): number {
  return first ? (FLANKS.map(first.flank).find((theta) => theta > first.centre / 2) ?? first.centre) : 1;
}

export class FeatureJudge {
  /** The largest value that each term has shown. */
  private readonly sizes: Float64Array;

  constructor(terms: number) {
    this.sizes = new Float64Array(terms);
  }

  private note(values: Float64Array): Float64Array {
    const { sizes } = this;
    for (let i = 0; i < sizes.length; i++)
      if (Math.abs(values[i]) < Infinity) sizes[i] = Math.max(sizes[i], Math.abs(values[i]));
    return values;
  }

  /**
   * The narrow features in their order. `crossings` are the zeros of the pivots. A term that only steps from one level to
   * another shows at the ends of the step, and counts only if `steps` is set.
   */
  find(course: Course, crossings: readonly number[], steps: boolean): Finding[] {
    const inside = crossings.filter((theta) => theta > AT_END && theta < 1 - AT_END).sort((a, b) => a - b);
    const edges = crossings.toSorted((a, b) => a - b);
    const between = edges
      .slice(1)
      .map((theta, i) => (edges[i] + theta) / 2)
      .filter((theta) => theta > 0 && theta < 1);
    const probes = [...inside, ...between].sort((a, b) => a - b);
    if (probes.length === 0) return [];
    const [start, middle, end, ...checks] = [0, 0.5, 1, ...CHECKS].map((theta) => this.note(course(theta)));
    const miss = (term: number, theta: number, value: number): number => {
      const bend = 2 * (start[term] + end[term]) - 4 * middle[term];
      return Math.abs(value - start[term] - theta * (end[term] - start[term] + (theta - 1) * bend));
    };
    return probes.flatMap((centre) =>
      [...this.note(course(centre))].flatMap((value, i): Finding[] => {
        const least = STRIKING * this.sizes[i];
        const rough = Math.max(miss(i, centre, value), ...CHECKS.map((at, k) => miss(i, at, checks[k][i])));
        const peak = Math.max(value - Math.max(start[i], end[i]), Math.min(start[i], end[i]) - value) > least;
        const counts = rough > least && rough < Infinity && (peak || (steps && inside.includes(centre)));
        return counts ? [{ centre, peak, flank: (share) => flankOf(course, i, centre, share) }] : [];
      }),
    );
  }
}
