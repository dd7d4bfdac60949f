/**
 * Between Chebyshev coefficients and values at the N first-kind points x_j = −cos(π(j + ½)/N), N a power of
 * two. Each way is one complex FFT of length N/2: Makhoul's (1980) reordering makes the cosine transform a
 * real FFT, and a real FFT is a complex one on pairs of neighbours.
 */
import FFT from 'fft.js';

export class CosineTransform {
  private readonly fft: FFT;
  private readonly input: Float64Array;
  private readonly output: Float64Array;
  /** exp(−iπk/2N), which shifts by half a point, and exp(−2πik/N), which splits the pairs; k = 0..N/2. */
  private readonly shift: Float64Array;
  private readonly split: Float64Array;

  constructor(readonly size: number) {
    this.fft = new FFT(size / 2);
    this.input = new Float64Array(size);
    this.output = new Float64Array(size + 2);
    this.shift = unitRoots(size / 2 + 1, -Math.PI / (2 * size));
    this.split = unitRoots(size / 2 + 1, (-2 * Math.PI) / size);
  }

  /** Both arrays have N entries, and may be the same one. */
  toCoefficients(values: Float64Array, coefficients: Float64Array): void {
    const { size, input, output: z, shift, split } = this;
    for (let j = 0; j < size / 2; j++) {
      input[j] = values[size - 1 - 2 * j];
      input[size - 1 - j] = values[size - 2 - 2 * j];
    }
    this.fft.transform(z, input);
    const scale = 1 / size;
    coefficients[0] = (z[0] + z[1]) * scale;
    z[size] = z[0];
    z[size + 1] = z[1];
    for (let k = 1; 2 * k <= size; k++) {
      const here = 2 * k;
      const mirror = size - here;
      const oddRe = z[here + 1] + z[mirror + 1];
      const oddIm = z[mirror] - z[here];
      const re = z[here] + z[mirror] + split[here] * oddRe - split[here + 1] * oddIm;
      const im = z[here + 1] - z[mirror + 1] + split[here] * oddIm + split[here + 1] * oddRe;
      coefficients[size - k] = -(shift[here] * im + shift[here + 1] * re) * scale;
      coefficients[k] = (shift[here] * re - shift[here + 1] * im) * scale;
    }
  }

  /** Both arrays have N entries, and may be the same one. */
  toValues(coefficients: Float64Array, values: Float64Array): void {
    const { size, input, output: z, shift, split } = this;
    z[0] = 2 * coefficients[0];
    z[1] = 0;
    for (let k = 1; 2 * k <= size; k++) {
      const re = coefficients[k];
      const im = -coefficients[size - k];
      z[2 * k] = shift[2 * k] * re + shift[2 * k + 1] * im;
      z[2 * k + 1] = shift[2 * k] * im - shift[2 * k + 1] * re;
    }
    for (let here = 0; here < size; here += 2) {
      const mirror = size - here;
      const re = z[here] - z[mirror];
      const im = z[here + 1] + z[mirror + 1];
      // Conjugated, so that the forward FFT does the work of the inverse one.
      input[here] = z[here] + z[mirror] - (split[here] * im - split[here + 1] * re);
      input[here + 1] = z[mirror + 1] - z[here + 1] - (split[here] * re + split[here + 1] * im);
    }
    this.fft.transform(z, input);
    for (let j = 0; j < size / 2; j += 2) {
      values[size - 1 - 2 * j] = 0.5 * z[j];
      values[size - 3 - 2 * j] = -0.5 * z[j + 1];
      values[size - 2 - 2 * j] = -0.5 * z[size - 1 - j];
      values[size - 4 - 2 * j] = 0.5 * z[size - 2 - j];
    }
  }
}

function unitRoots(count: number, angle: number): Float64Array {
  const roots = new Float64Array(2 * count);
  for (let k = 0; k < count; k++) {
    roots[2 * k] = Math.cos(k * angle);
    roots[2 * k + 1] = Math.sin(k * angle);
  }
  return roots;
}

const plans = new Map<number, CosineTransform>();

/** The transform for N points, N ≥ 4. Plans are kept: all of them together take twice the largest. */
export function cosineTransform(size: number): CosineTransform {
  let plan = plans.get(size);
  if (plan === undefined) {
    plan = new CosineTransform(size);
    plans.set(size, plan);
  }
  return plan;
}
