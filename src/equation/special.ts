/** The error function and its complement, to a few units in the last place. */

/** The series is short below this, and the continued fraction above it. */
const CROSSOVER = 1.5;

/** erf x = (2/√π) e^(−x²) Σ 2ⁿ x^(2n+1)/(2n+1)!!, whose terms have one sign. */
function erfSeries(x: number): number {
  let term = x;
  let sum = x;
  for (let n = 1; Math.abs(term) > 1e-17 * Math.abs(sum); n++) {
    term *= (2 * x * x) / (2 * n + 1);
    sum += term;
  }
  return (2 / Math.sqrt(Math.PI)) * Math.exp(-x * x) * sum;
}

/** erfc x = e^(−x²)/√π / (x + ½/(x + 1/(x + (3/2)/(x + …)))), for positive x. */
function erfcFraction(x: number): number {
  let denominator = x;
  for (let n = Math.ceil(200 / (x * x)) + 12; n >= 1; n--) denominator = x + n / 2 / denominator;
  return Math.exp(-x * x) / (Math.sqrt(Math.PI) * denominator);
}

export function erf(x: number): number {
  return Math.abs(x) > CROSSOVER ? Math.sign(x) * (1 - erfcFraction(Math.abs(x))) : erfSeries(x);
}

export function erfc(x: number): number {
  return x > CROSSOVER ? erfcFraction(x) : 1 - erf(x);
}
