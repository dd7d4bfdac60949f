// AssemblyScript: what GMRES needs in single precision. Here n counts groups of four entries.

export function dotSingle(x: usize, y: usize, n: usize): f64 {
  // Short runs are summed in single precision and their sums in double, so that rounding does not grow with n.
  let total: f64 = 0;
  for (let start: usize = 0; start < n * 16; start += 1024) {
    let sum = f32x4.splat(0);
    for (let i = start; i < min(n * 16, start + 1024); i += 16)
      sum = f32x4.add(sum, f32x4.mul(v128.load(x + i), v128.load(y + i)));
    total +=
      f32x4.extract_lane(sum, 0) +
      f32x4.extract_lane(sum, 1) +
      f32x4.extract_lane(sum, 2) +
      f32x4.extract_lane(sum, 3);
  }
  return total;
}

/** out = a·x + b·y */
export function blendSingle(a: f32, x: usize, b: f32, y: usize, out: usize, n: usize): void {
  const first = f32x4.splat(a);
  const second = f32x4.splat(b);
  for (let i: usize = 0; i < n * 16; i += 16) {
    v128.store(out + i, f32x4.add(f32x4.mul(first, v128.load(x + i)), f32x4.mul(second, v128.load(y + i))));
  }
}
