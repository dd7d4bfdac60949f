/** Vectors in single precision, with the f32x4 operations that GMRES needs when it has no weights. They are passed off as `Vector`s. */
import type { KrylovSpace, Vector } from '../core/workspace.js';
import { type SimdWorkspace, singleVector } from './simd-workspace.js';

export function singleSpace(workspace: SimdWorkspace): KrylovSpace {
  const { dotSingle, blendSingle } = workspace.arena.kernels;
  const groups = (x: Vector): number => Math.ceil(x.length / 4);
  const dot = (x: Vector, y: Vector): number => dotSingle(x.byteOffset, y.byteOffset, groups(x));
  const blend = (a: number, x: Vector, b: number, y: Vector, out: Vector): void =>
    blendSingle(a, x.byteOffset, b, y.byteOffset, out.byteOffset, groups(out));
  return {
    vector: (length) => singleVector(workspace, length),
    copy: (x, out) => out.set(x),
    scale: (a, x, out) => blend(a, x, 0, x, out),
    // From the last, which is the only one that GMRES overwrites.
    combine(weights, vectors, out, count = vectors.length) {
      blend(weights[count - 1], vectors[count - 1], 0, vectors[count - 1], out);
      for (let j = count - 2; j >= 0; j--) blend(1, out, weights[j], vectors[j], out);
    },
    dots(vectors, x, out, count = vectors.length) {
      for (let j = 0; j < count; j++) out[j] = dot(vectors[j], x);
    },
    norm: (x) => Math.sqrt(dot(x, x)),
  };
}
