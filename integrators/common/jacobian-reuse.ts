/** When an implicit method keeps its Jacobian, and when it takes a new one. */
import type { Jacobian } from '../../src/core/system.js';

/** A Jacobian is kept while Newton contracts faster than the rate for its kind. */
export interface KeepRates {
  readonly cheap: number;
  readonly costly: number;
}

export class JacobianReuse {
  private state: 'wanted' | 'fresh' | 'old' = 'wanted';

  constructor(
    private readonly jacobian: Jacobian,
    private readonly rates: KeepRates,
  ) {}

  /** Whether the Jacobian was taken for the step at hand, or cannot change. */
  get fresh(): boolean {
    return this.state === 'fresh';
  }

  /** Whether it comes from an earlier step, so that a new one may mend a failed iteration. */
  get old(): boolean {
    return this.state === 'old';
  }

  /** Whether a rate of contraction is too slow to keep the Jacobian. */
  isSlow(rate: number): boolean {
    return rate > (this.jacobian.costly ? this.rates.costly : this.rates.cheap);
  }

  /** After an accepted step, the Jacobian serves the next one unless Newton was slow. */
  accepted(slow: boolean): void {
    this.state = slow ? 'wanted' : 'old';
  }

  discard(): void {
    this.state = 'wanted';
  }

  /** A step of another length is factored anew, and beside that a cheap Jacobian costs little. */
  discardIfCheap(): void {
    if (!this.jacobian.costly) this.discard();
  }

  /**
   * Call before each iteration. If it returns true, update the Jacobian and factor again.
   * A constant Jacobian is taken again only while there is no factorization.
   */
  renew(factored: boolean): boolean {
    const { constant } = this.jacobian;
    const wanted = this.state === 'wanted';
    if (wanted || constant) this.state = 'fresh';
    return wanted && !(constant && factored);
  }
}
