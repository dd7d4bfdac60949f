// AssemblyScript: the vector operations of the SIMD workspace. Vectors are addresses, and n counts their
// entries. A `table` lists the addresses of several vectors.

function load2(address: usize): v128 {
  return v128.load(address, 0, 8);
}

function store2(address: usize, value: v128): void {
  v128.store(address, value, 0, 8);
}

function sumLanes(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/** sum + a·b */
function madd(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

export function fill(out: usize, value: f64, n: usize): void {
  const pair = f64x2.splat(value);
  let i: usize = 0;
  for (; i + 16 <= n * 8; i += 16) store2(out + i, pair);
  if (n & 1) store<f64>(out + i, value);
}

export function copy(x: usize, out: usize, n: usize): void {
  memory.copy(out, x, n * 8);
}

export function scale(a: f64, x: usize, out: usize, n: usize): void {
  const factor = f64x2.splat(a);
  let i: usize = 0;
  for (; i + 16 <= n * 8; i += 16) store2(out + i, f64x2.mul(factor, load2(x + i)));
  if (n & 1) store<f64>(out + i, a * load<f64>(x + i));
}

export function add(x: usize, a: f64, y: usize, out: usize, n: usize): void {
  const factor = f64x2.splat(a);
  let i: usize = 0;
  for (; i + 16 <= n * 8; i += 16) store2(out + i, madd(load2(x + i), factor, load2(y + i)));
  if (n & 1) store<f64>(out + i, load<f64>(x + i) + a * load<f64>(y + i));
}

export function multiply(x: usize, y: usize, out: usize, n: usize): void {
  let i: usize = 0;
  for (; i + 16 <= n * 8; i += 16) store2(out + i, f64x2.mul(load2(x + i), load2(y + i)));
  if (n & 1) store<f64>(out + i, load<f64>(x + i) * load<f64>(y + i));
}

export function multiplyTwice(weights: usize, x: usize, out: usize, n: usize): void {
  let i: usize = 0;
  for (; i + 16 <= n * 8; i += 16) {
    const pair = load2(weights + i);
    store2(out + i, f64x2.mul(pair, f64x2.mul(pair, load2(x + i))));
  }
  if (n & 1) store<f64>(out + i, load<f64>(weights + i) * (load<f64>(weights + i) * load<f64>(x + i)));
}

/** One pass over all the vectors, eight entries at a time, so that each is read once and `out` written once. */
export function combine(weights: usize, table: usize, count: usize, out: usize, n: usize): void {
  let i: usize = 0;
  for (; i + 64 <= n * 8; i += 64) {
    let s0 = f64x2.splat(0);
    let s1 = s0;
    let s2 = s0;
    let s3 = s0;
    for (let j: usize = 0; j < count; j++) {
      const weight = v128.load64_splat(weights + j * 8);
      const x = load<usize>(table + j * 4) + i;
      s0 = madd(s0, weight, v128.load(x, 0, 8));
      s1 = madd(s1, weight, v128.load(x, 16, 8));
      s2 = madd(s2, weight, v128.load(x, 32, 8));
      s3 = madd(s3, weight, v128.load(x, 48, 8));
    }
    v128.store(out + i, s0, 0, 8);
    v128.store(out + i, s1, 16, 8);
    v128.store(out + i, s2, 32, 8);
    v128.store(out + i, s3, 48, 8);
  }
  for (; i < n * 8; i += 8) {
    let sum: f64 = 0;
    for (let j: usize = 0; j < count; j++) {
      sum += load<f64>(weights + j * 8) * load<f64>(load<usize>(table + j * 4) + i);
    }
    store<f64>(out + i, sum);
  }
}

export function errorWeights(x: usize, y: usize, absolute: f64, relative: f64, out: usize, n: usize): void {
  const one = f64x2.splat(1);
  const floor = f64x2.splat(absolute);
  const slope = f64x2.splat(relative);
  let i: usize = 0;
  for (; i + 16 <= n * 8; i += 16) {
    const size = f64x2.pmax(f64x2.abs(load2(x + i)), f64x2.abs(load2(y + i)));
    store2(out + i, f64x2.div(one, madd(floor, slope, size)));
  }
  if (n & 1)
    store<f64>(out + i, 1 / (absolute + relative * max(abs(load<f64>(x + i)), abs(load<f64>(y + i)))));
}

export function dot(x: usize, y: usize, n: usize): f64 {
  let s0 = f64x2.splat(0);
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  let i: usize = 0;
  for (; i + 64 <= n * 8; i += 64) {
    s0 = madd(s0, v128.load(x + i, 0, 8), v128.load(y + i, 0, 8));
    s1 = madd(s1, v128.load(x + i, 16, 8), v128.load(y + i, 16, 8));
    s2 = madd(s2, v128.load(x + i, 32, 8), v128.load(y + i, 32, 8));
    s3 = madd(s3, v128.load(x + i, 48, 8), v128.load(y + i, 48, 8));
  }
  let sum = sumLanes(f64x2.add(f64x2.add(s0, s1), f64x2.add(s2, s3)));
  for (; i < n * 8; i += 8) sum += load<f64>(x + i) * load<f64>(y + i);
  return sum;
}

/** Σ (weights·x)² */
export function weightedSquares(x: usize, weights: usize, n: usize): f64 {
  let s0 = f64x2.splat(0);
  let s1 = s0;
  let i: usize = 0;
  for (; i + 32 <= n * 8; i += 32) {
    const first = f64x2.mul(v128.load(x + i, 0, 8), v128.load(weights + i, 0, 8));
    const second = f64x2.mul(v128.load(x + i, 16, 8), v128.load(weights + i, 16, 8));
    s0 = madd(s0, first, first);
    s1 = madd(s1, second, second);
  }
  let sum = sumLanes(f64x2.add(s0, s1));
  for (; i < n * 8; i += 8) {
    const term = load<f64>(x + i) * load<f64>(weights + i);
    sum += term * term;
  }
  return sum;
}

export function maxAbs(x: usize, n: usize): f64 {
  let largest = f64x2.splat(0);
  let notANumber = largest;
  let i: usize = 0;
  for (; i + 16 <= n * 8; i += 16) {
    // pmax is one instruction where max is several, but it passes over NaN.
    const pair = load2(x + i);
    largest = f64x2.pmax(largest, f64x2.abs(pair));
    notANumber = v128.or(notANumber, f64x2.ne(pair, pair));
  }
  if (v128.any_true(notANumber)) return NaN;
  const result = max(f64x2.extract_lane(largest, 0), f64x2.extract_lane(largest, 1));
  return n & 1 ? max(result, abs(load<f64>(x + i))) : result;
}
