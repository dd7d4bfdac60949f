/**
 * The complex FFT of any length, on separate real and imaginary parts. Lengths with small factors go to the SIMD
 * kernel; without WebAssembly, powers of two go to fft.js; all others are convolutions of those (Bluestein).
 * To invert a transform, up to the factor n, exchange the two parts.
 */
import FFT from 'fft.js';
import type { Vector, Workspace } from '../core/workspace.js';
import { SimdWorkspace, singleVector } from './simd-workspace.js';

/** Transforms the middle index of arrays of shape (blocks, n, batch), in place. */
export type Transform = (re: Vector, im: Vector) => void;

export type Precision = 'double' | 'single';

/** Up to this prime factor, a plain sum beats the convolution. */
const LARGEST_RADIX = 31;

/** cos and sin of k·angle, in pairs. */
export function unitRoots(count: number, angle: number): Float64Array {
  const roots = new Float64Array(2 * count);
  for (let k = 0; k < count; k++) {
    roots[2 * k] = Math.cos(k * angle);
    roots[2 * k + 1] = Math.sin(k * angle);
  }
  return roots;
}

/** What is left of n without its factors up to a bound. */
function roughPart(n: number, bound: number): number {
  let rest = n;
  for (let factor = 2; factor <= bound; factor++) while (rest % factor === 0) rest /= factor;
  return rest;
}

export function planTransform(workspace: Workspace, n: number, batch = 1, blocks = 1): Transform {
  if (workspace instanceof SimdWorkspace && roughPart(n, LARGEST_RADIX) === 1)
    return simdTransform(workspace, 'double', n, batch, blocks);
  return roughPart(n, 2) === 1 ? plainTransform(n, batch, blocks) : bluestein(workspace, n, batch, blocks);
}

/** In single precision, the arrays come from `singleVector`. */
export function simdTransform(
  workspace: SimdWorkspace,
  precision: Precision,
  n: number,
  batch = 1,
  blocks = 1,
): Transform {
  const single = precision === 'single';
  const [roots, scratch] = [2 * n, 2 * n * batch].map((length) =>
    single ? singleVector(workspace, length) : workspace.vector(length),
  );
  const kernel = single ? workspace.arena.kernels.fftSingle : workspace.arena.kernels.fftDouble;
  roots.set(unitRoots(n, (-2 * Math.PI) / n));
  return (re, im) =>
    kernel(re.byteOffset, im.byteOffset, scratch.byteOffset, roots.byteOffset, blocks, n, batch);
}

function plainTransform(n: number, batch: number, blocks: number): Transform {
  const fft = new FFT(n);
  const [input, output] = [new Float64Array(2 * n), new Float64Array(2 * n)];
  return (re, im) => {
    for (let line = 0; line < blocks * batch; line++) {
      const start = Math.floor(line / batch) * n * batch + (line % batch);
      for (let j = 0; j < n; j++) {
        input[2 * j] = re[start + j * batch];
        input[2 * j + 1] = im[start + j * batch];
      }
      fft.transform(output, input);
      for (let j = 0; j < n; j++) {
        re[start + j * batch] = output[2 * j];
        im[start + j * batch] = output[2 * j + 1];
      }
    }
  };
}

/** Since 2jk = j² + k² − (j − k)², a transform is a convolution with the chirp exp(iπj²/n), between two products. */
function bluestein(workspace: Workspace, n: number, batch: number, blocks: number): Transform {
  const size = 2 ** Math.ceil(Math.log2(2 * n - 1));
  const [cos, sin] = [Math.cos, Math.sin].map((f) =>
    new Float64Array(n).map((_, j) => f((-Math.PI * ((j * j) % (2 * n))) / n)),
  );
  const [filterRe, filterIm] = [workspace.vector(size), workspace.vector(size)];
  for (let j = 0; j < n; j++) {
    filterRe[j] = filterRe[(size - j) % size] = cos[j] / size;
    filterIm[j] = filterIm[(size - j) % size] = -sin[j] / size;
  }
  planTransform(workspace, size)(filterRe, filterIm);
  const inner = planTransform(workspace, size, batch);
  const [a, b] = [workspace.vector(size * batch), workspace.vector(size * batch)];
  const turn = (
    re: Vector,
    im: Vector,
    c: Float64Array,
    s: Float64Array,
    outRe: Vector,
    outIm: Vector,
  ): void => {
    for (let j = 0, at = 0; j < c.length; j++) {
      for (const end = at + batch; at < end; at++) {
        const real = re[at] * c[j] - im[at] * s[j];
        outIm[at] = re[at] * s[j] + im[at] * c[j];
        outRe[at] = real;
      }
    }
  };
  return (re, im) => {
    for (let block = 0; block < blocks; block++) {
      const [x, y] = [re.subarray(block * n * batch), im.subarray(block * n * batch)];
      turn(x, y, cos, sin, a.fill(0, n * batch), b.fill(0, n * batch));
      inner(a, b);
      turn(a, b, filterRe, filterIm, a, b);
      inner(b, a);
      turn(a, b, cos, sin, x, y);
    }
  };
}
