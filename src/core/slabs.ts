/** A lattice that is dealt out to several processes in slabs. */
import { volume } from './shape.js';

/** Rank r has the planes from edges[r] up to edges[r + 1] along one axis. */
export interface Slabs {
  readonly shape: readonly number[];
  readonly axis: number;
  readonly edges: readonly number[];
}

/** The nodes of a rank. */
export function slabSize({ shape, axis, edges }: Slabs, rank: number): number {
  return volume(shape.with(axis, edges[rank + 1] - edges[rank]));
}

/** The stretches of a stack of whole fields that make the slab of a rank, in its order. */
function* stretches(
  { shape, axis, edges }: Slabs,
  rank: number,
  whole: Float64Array,
): Generator<Float64Array> {
  const plane = volume(shape.slice(axis + 1));
  for (let start = 0; start < whole.length; start += shape[axis] * plane)
    yield whole.subarray(start + edges[rank] * plane, start + edges[rank + 1] * plane);
}

export function cutSlab(slabs: Slabs, rank: number, whole: Float64Array): Float64Array {
  const slab = new Float64Array((whole.length / volume(slabs.shape)) * slabSize(slabs, rank));
  let i = 0;
  for (const stretch of stretches(slabs, rank, whole)) slab.set(stretch, i++ * stretch.length);
  return slab;
}

export function pasteSlab(slabs: Slabs, rank: number, slab: Float64Array, whole: Float64Array): void {
  let i = 0;
  for (const stretch of stretches(slabs, rank, whole))
    stretch.set(slab.subarray(i * stretch.length, ++i * stretch.length));
}
