/** Along one axis, how the unknowns of a field make its values. It is linear in them, and knows of no boundary condition. */
import type { Operator } from './workspace.js';

export interface Line {
  /** The unknowns. */
  readonly count: number;
  /** The space's own rule of integration. */
  readonly points: Float64Array;
  readonly weights: Float64Array;
  /** Between two of these, so many Gauss points integrate a field. */
  readonly faces: ArrayLike<number>;
  readonly perPiece: number;
  /** Set where each value reads all the unknowns. */
  readonly dense?: boolean;
  /** The weights of the unknowns in a derivative at x. */
  rule(x: number, order: number): readonly (readonly [unknown: number, weight: number])[];
  /** A fast way to a derivative at `points`. Without one for the order 0, the unknowns are the values there. */
  transform?(order: number): Operator | undefined;
}
