// AssemblyScript: Stockham's FFT, on separate real and imaginary parts, in double (f64x2) or single (f32x4)
// precision. A pass of radix r reads x[q + s·(p + m·k)] and writes y[q + s·(r·p + j)]. The index q runs over
// neighbours in memory, which share their twiddle factors and so fill the lanes. `roots` holds exp(−2πik/n).

function get<T>(address: usize, whole: bool): v128 {
  return whole ? v128.load(address, 0, 4) : v128.load_splat<T>(address);
}

function put<T>(address: usize, value: v128, whole: bool): void {
  if (whole) v128.store(address, value, 0, 4);
  else store<T>(address, v128.extract_lane<T>(value, 0));
}

/** Stores (re + i·im)·(c + i·s). */
function putTurned<T>(yRe: usize, yIm: usize, re: v128, im: v128, c: v128, s: v128, whole: bool): void {
  inline.always(put<T>(yRe, v128.sub<T>(v128.mul<T>(re, c), v128.mul<T>(im, s)), whole));
  inline.always(put<T>(yIm, v128.add<T>(v128.mul<T>(re, s), v128.mul<T>(im, c)), whole));
}

function radix4<T>(
  xRe: usize,
  xIm: usize,
  yRe: usize,
  yIm: usize,
  m: usize,
  s: usize,
  roots: usize,
  turn: usize,
): void {
  const gap = m * s;
  for (let p: usize = 0; p < m; p++) {
    const c1 = v128.load_splat<T>(roots + p * turn);
    const s1 = v128.load_splat<T>(roots + p * turn + sizeof<T>());
    const c2 = v128.load_splat<T>(roots + 2 * p * turn);
    const s2 = v128.load_splat<T>(roots + 2 * p * turn + sizeof<T>());
    const c3 = v128.load_splat<T>(roots + 3 * p * turn);
    const s3 = v128.load_splat<T>(roots + 3 * p * turn + sizeof<T>());
    for (let q: usize = 0; q < s; ) {
      const whole = q + 16 <= s;
      const from = q + s * p;
      const to = q + 4 * s * p;
      const aRe = inline.always(get<T>(xRe + from, whole));
      const bRe = inline.always(get<T>(xRe + from + gap, whole));
      const cRe = inline.always(get<T>(xRe + from + 2 * gap, whole));
      const dRe = inline.always(get<T>(xRe + from + 3 * gap, whole));
      const aIm = inline.always(get<T>(xIm + from, whole));
      const bIm = inline.always(get<T>(xIm + from + gap, whole));
      const cIm = inline.always(get<T>(xIm + from + 2 * gap, whole));
      const dIm = inline.always(get<T>(xIm + from + 3 * gap, whole));
      const evenRe = v128.add<T>(aRe, cRe);
      const evenIm = v128.add<T>(aIm, cIm);
      const oddRe = v128.add<T>(bRe, dRe);
      const oddIm = v128.add<T>(bIm, dIm);
      const uRe = v128.sub<T>(aRe, cRe);
      const uIm = v128.sub<T>(aIm, cIm);
      const vRe = v128.sub<T>(bIm, dIm);
      const vIm = v128.sub<T>(dRe, bRe);
      inline.always(put<T>(yRe + to, v128.add<T>(evenRe, oddRe), whole));
      inline.always(put<T>(yIm + to, v128.add<T>(evenIm, oddIm), whole));
      inline.always(
        putTurned<T>(yRe + to + s, yIm + to + s, v128.add<T>(uRe, vRe), v128.add<T>(uIm, vIm), c1, s1, whole),
      );
      inline.always(
        putTurned<T>(
          yRe + to + 2 * s,
          yIm + to + 2 * s,
          v128.sub<T>(evenRe, oddRe),
          v128.sub<T>(evenIm, oddIm),
          c2,
          s2,
          whole,
        ),
      );
      inline.always(
        putTurned<T>(
          yRe + to + 3 * s,
          yIm + to + 3 * s,
          v128.sub<T>(uRe, vRe),
          v128.sub<T>(uIm, vIm),
          c3,
          s3,
          whole,
        ),
      );
      q += whole ? 16 : sizeof<T>();
    }
  }
}

/** Any radix, by the plain sum. */
function radixAny<T>(
  r: usize,
  xRe: usize,
  xIm: usize,
  yRe: usize,
  yIm: usize,
  m: usize,
  s: usize,
  roots: usize,
  turn: usize,
): void {
  for (let p: usize = 0; p < m; p++) {
    for (let j: usize = 0; j < r; j++) {
      const c = v128.load_splat<T>(roots + j * p * turn);
      const sine = v128.load_splat<T>(roots + j * p * turn + sizeof<T>());
      for (let q: usize = 0; q < s; ) {
        const whole = q + 16 <= s;
        let re = inline.always(get<T>(xRe + q + s * p, whole));
        let im = inline.always(get<T>(xIm + q + s * p, whole));
        for (let k: usize = 1, power = j; k < r; k++, power += power + j < r ? j : j - r) {
          const wRe = v128.load_splat<T>(roots + power * m * turn);
          const wIm = v128.load_splat<T>(roots + power * m * turn + sizeof<T>());
          const aRe = inline.always(get<T>(xRe + q + s * (p + m * k), whole));
          const aIm = inline.always(get<T>(xIm + q + s * (p + m * k), whole));
          re = v128.add<T>(re, v128.sub<T>(v128.mul<T>(aRe, wRe), v128.mul<T>(aIm, wIm)));
          im = v128.add<T>(im, v128.add<T>(v128.mul<T>(aRe, wIm), v128.mul<T>(aIm, wRe)));
        }
        inline.always(
          putTurned<T>(yRe + q + s * (r * p + j), yIm + q + s * (r * p + j), re, im, c, sine, whole),
        );
        q += whole ? 16 : sizeof<T>();
      }
    }
  }
}

/** Transforms the middle index of an array of shape (blocks, n, batch), in place. `scratch` holds two blocks. */
function transform<T>(
  re: usize,
  im: usize,
  scratch: usize,
  roots: usize,
  blocks: usize,
  n: usize,
  batch: usize,
): void {
  const bytes = n * batch * sizeof<T>();
  for (let block: usize = 0; block < blocks; block++) {
    let xRe = re + block * bytes;
    let xIm = im + block * bytes;
    let yRe = scratch;
    let yIm = scratch + bytes;
    for (let done: usize = 1; done < n; ) {
      const left = n / done;
      let r: usize = left % 4 === 0 ? 4 : 2;
      while (left % r !== 0) r++;
      const s = done * batch * sizeof<T>();
      if (r === 4) radix4<T>(xRe, xIm, yRe, yIm, left / 4, s, roots, 2 * done * sizeof<T>());
      else radixAny<T>(r, xRe, xIm, yRe, yIm, left / r, s, roots, 2 * done * sizeof<T>());
      const keptRe = xRe;
      const keptIm = xIm;
      xRe = yRe;
      xIm = yIm;
      yRe = keptRe;
      yIm = keptIm;
      done *= r;
    }
    if (xRe !== scratch) continue;
    memory.copy(yRe, xRe, bytes);
    memory.copy(yIm, xIm, bytes);
  }
}

export function fftDouble(
  re: usize,
  im: usize,
  scratch: usize,
  roots: usize,
  blocks: usize,
  n: usize,
  batch: usize,
): void {
  transform<f64>(re, im, scratch, roots, blocks, n, batch);
}

export function fftSingle(
  re: usize,
  im: usize,
  scratch: usize,
  roots: usize,
  blocks: usize,
  n: usize,
  batch: usize,
): void {
  transform<f32>(re, im, scratch, roots, blocks, n, batch);
}
