/** The dense output of one accepted step. */
import type { Reader } from '../../src/core/reading.js';
import { type Layout, State } from '../../src/core/state.js';
import { PlainWorkspace } from '../../src/kernels/plain-workspace.js';
import type { Interpolant } from '../method.js';

export interface Segment extends Interpolant {
  readonly from: number;
  readonly to: number;
  readonly layout: Layout;
  readonly reader?: Reader;
}

const plain = new PlainWorkspace();

/** The state a fraction θ into the step. */
export function stateAt(
  { from, to, layout, reader, vectors, weights }: Segment,
  theta: number,
  t = theta === 1 ? to : from + theta * (to - from),
): State {
  const y = new Float64Array(vectors[0].length);
  plain.combine(weights(theta), vectors, y);
  return new State(t, y, layout, reader);
}

export function interpolate(segment: Segment, t: number): State {
  const { from, to } = segment;
  return stateAt(segment, from === to ? 1 : Math.min(1, Math.max(0, (t - from) / (to - from))), t);
}
