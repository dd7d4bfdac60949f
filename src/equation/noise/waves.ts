/**
 * A random field on a periodic box: all its waves down to a shortest length, with independent normal amplitudes (Filip, Javeed and
 * Trefethen, 2019). They are products of cas = cos + sin, which are real and orthonormal, so the amplitudes give the variance.
 */
import FFT from 'fft.js';
import { volume } from '../../core/shape.js';
import { mixed, normal } from './random.js';
import { ORDER, type SplineLattice } from './spline.js';

/** The nodes to a wavelength: the least, and what a lattice of up to SMALL nodes gets, whose spline is exact to rounding. */
const [LEAST, AMPLE, SMALL] = [4, 8, 2 ** 18];

/** The highest wavenumber along each axis, which need not be whole. A period of just so many lengths holds that wave. */
export function wavesAcross(periods: readonly number[], length: number): number[] {
  return periods.map((period) => (period / length) * (1 + 1e-9));
}

/** The nodes of the spline along each axis. */
export function countsFor(waves: readonly number[]): number[] {
  const [least, ample] = [LEAST, AMPLE].map((each) =>
    waves.map((count) => 2 ** Math.ceil(Math.log2(each * Math.max(1, Math.floor(count))))),
  );
  return volume(ample) <= SMALL ? ample : least;
}

/** The Hartley transform, in place, of every line along an axis. */
function transform(values: Float64Array, count: number, stride: number): void {
  const fft = new FFT(count);
  const [line, out] = [new Float64Array(2 * count), new Float64Array(2 * count)];
  for (let block = 0; block < values.length; block += count * stride) {
    for (let start = block; start < block + stride; start++) {
      let empty = true;
      for (let i = 0; i < count; i++) {
        line[2 * i] = values[start + i * stride];
        empty &&= line[2 * i] === 0;
      }
      if (empty) continue;
      fft.transform(out, line);
      for (let i = 0; i < count; i++) values[start + i * stride] = out[2 * i] - out[2 * i + 1];
    }
  }
}

/** Its mean over the box is 0 and its variance 1. Some axis must hold a whole wave. */
export function randomWaves(periods: readonly number[], length: number, hash: number): SplineLattice {
  const waves = wavesAcross(periods, length);
  const counts = countsFor(waves);
  const strides = counts.map((_, axis) => volume(counts.slice(0, axis)));
  const coefficients = new Float64Array(volume(counts));
  let variance = 0;
  const draw = (axis: number, place: number, room: number, gain: number, key: number): void => {
    if (axis < 0) {
      const amplitude = place === 0 ? 0 : normal(key);
      variance += amplitude * amplitude;
      coefficients[place] = amplitude / gain;
      return;
    }
    const most = Math.floor(waves[axis] * Math.sqrt(Math.max(0, room)));
    for (let k = -most; k <= most; k++) {
      const angle = (Math.PI * k) / counts[axis];
      // The spline damps each wave by this factor.
      const damping = k === 0 ? 1 : (Math.sin(angle) / angle) ** ORDER;
      const own = (k & (counts[axis] - 1)) * strides[axis];
      draw(axis - 1, place + own, room - (k / waves[axis]) ** 2, gain * damping, mixed(key, k));
    }
  };
  draw(counts.length - 1, 0, 1, 1, hash);
  for (let axis = counts.length - 1; axis >= 0; axis--) transform(coefficients, counts[axis], strides[axis]);
  const scale = 1 / Math.sqrt(variance);
  for (let i = 0; i < coefficients.length; i++) coefficients[i] *= scale;
  return { counts, periods, coefficients };
}
