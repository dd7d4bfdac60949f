/**
 * Where a run stands in time. The span is cut at the stops into pieces, and time is kept as an offset into
 * the present piece, so that tiny steps after a stop work at a large t.
 */

/** Stops closer than this, relative to their size, are one stop. */
const SAME_TIME = 2 * Number.EPSILON;
/** F is evaluated this far inside a piece, so that it never sees the other side of a jump. */
const INSIDE = 3 * Number.EPSILON;
const SMALLEST = 1e-300;

/** How far rounding may move a time that a user computed within a span. */
export function timeSlack(start: number, end: number): number {
  return 8 * Number.EPSILON * Math.max(Math.abs(start), Math.abs(end)) + 1e-13 * Math.abs(end - start);
}

export class Timeline {
  readonly direction: 1 | -1;
  /** The distance covered in the present piece. */
  offset = 0;
  private readonly ends: number[];
  private piece = 0;

  constructor([start, end]: readonly [number, number], stops: readonly number[]) {
    const direction = end < start ? -1 : 1;
    const isAfter = (a: number, b: number): boolean =>
      direction * (a - b) > SAME_TIME * Math.abs(a) + SMALLEST;
    this.direction = direction;
    this.ends = [start];
    for (const stop of stops.toSorted((a, b) => direction * (a - b))) {
      if (isAfter(stop, this.ends[this.ends.length - 1]) && isAfter(end, stop)) this.ends.push(stop);
    }
    this.ends.push(end);
  }

  /** The length of the present piece. */
  get length(): number {
    return Math.abs(this.ends[this.piece + 1] - this.ends[this.piece]);
  }

  get t(): number {
    return this.timeAt(this.offset);
  }

  get atStop(): boolean {
    return this.offset === this.length;
  }

  get finished(): boolean {
    return this.atStop && this.piece === this.ends.length - 2;
  }

  /** How far rounding may have moved the length of the piece. */
  get slack(): number {
    return timeSlack(this.ends[this.piece], this.ends[this.piece + 1]);
  }

  /** Makes the present time a stop, unless it is next to one. */
  cut(): void {
    if (Math.min(this.offset, this.length - this.offset) <= this.slack) return;
    this.ends.splice(this.piece + 1, 0, this.t);
    this.offset = this.length;
  }

  enterNextPiece(): void {
    this.piece++;
    this.offset = 0;
  }

  timeAt(offset: number): number {
    return offset === this.length
      ? this.ends[this.piece + 1]
      : this.ends[this.piece] + this.direction * offset;
  }

  /** The time at which to evaluate F for an offset. */
  inside(offset: number): number {
    const from = this.ends[this.piece];
    const to = this.ends[this.piece + 1];
    const low = Math.min(from, to) + INSIDE * Math.abs(Math.min(from, to)) + SMALLEST;
    const high = Math.max(from, to) - INSIDE * Math.abs(Math.max(from, to)) - SMALLEST;
    return low < high ? Math.min(high, Math.max(low, from + this.direction * offset)) : (from + to) / 2;
  }
}
