// AssemblyScript: products of block matrices with a box of the shape (outer, count, inner), along its middle axis.
//
// Each tile below sets C = A B, or adds A B to C. A row of B or C is contiguous, and `step` counts the bytes between rows.
import { load2, madd } from './lanes';

/** The words that describe a block: its source, that source's count, its first row and column, their numbers, its entries, and whether it adds. */
const BLOCK_BYTES: usize = 32;
/** So many lines go through all blocks together, and so stay in the cache. */
const LINES: u32 = 64;

function put(address: usize, value: v128, adds: bool): void {
  v128.store(address, adds ? f64x2.add(load2(address), value) : value, 0, 8);
}

function fourByFour(
  depth: usize,
  a: usize,
  aStep: usize,
  b: usize,
  bStep: usize,
  c: usize,
  cStep: usize,
  adds: bool,
): void {
  let c00 = f64x2.splat(0);
  let c01 = c00;
  let c10 = c00;
  let c11 = c00;
  let c20 = c00;
  let c21 = c00;
  let c30 = c00;
  let c31 = c00;
  for (let at = a, row = b; at < a + depth; at += 8, row += bStep) {
    const left = load2(row);
    const right = load2(row + 16);
    let factor = v128.load_splat<f64>(at);
    c00 = madd(c00, factor, left);
    c01 = madd(c01, factor, right);
    factor = v128.load_splat<f64>(at + aStep);
    c10 = madd(c10, factor, left);
    c11 = madd(c11, factor, right);
    factor = v128.load_splat<f64>(at + 2 * aStep);
    c20 = madd(c20, factor, left);
    c21 = madd(c21, factor, right);
    factor = v128.load_splat<f64>(at + 3 * aStep);
    c30 = madd(c30, factor, left);
    c31 = madd(c31, factor, right);
  }
  put(c, c00, adds);
  put(c + 16, c01, adds);
  put(c + cStep, c10, adds);
  put(c + cStep + 16, c11, adds);
  put(c + 2 * cStep, c20, adds);
  put(c + 2 * cStep + 16, c21, adds);
  put(c + 3 * cStep, c30, adds);
  put(c + 3 * cStep + 16, c31, adds);
}

/** With `pair` unset, only the first of the two columns is read and written. */
function fourByTwo(
  depth: usize,
  a: usize,
  aStep: usize,
  b: usize,
  bStep: usize,
  c: usize,
  cStep: usize,
  adds: bool,
  pair: bool,
): void {
  let c0 = f64x2.splat(0);
  let c1 = c0;
  let c2 = c0;
  let c3 = c0;
  for (let at = a, row = b; at < a + depth; at += 8, row += bStep) {
    const both = pair ? load2(row) : v128.load_splat<f64>(row);
    c0 = madd(c0, v128.load_splat<f64>(at), both);
    c1 = madd(c1, v128.load_splat<f64>(at + aStep), both);
    c2 = madd(c2, v128.load_splat<f64>(at + 2 * aStep), both);
    c3 = madd(c3, v128.load_splat<f64>(at + 3 * aStep), both);
  }
  putSome(c, c0, adds, pair);
  putSome(c + cStep, c1, adds, pair);
  putSome(c + 2 * cStep, c2, adds, pair);
  putSome(c + 3 * cStep, c3, adds, pair);
}

function putSome(address: usize, value: v128, adds: bool, pair: bool): void {
  if (pair) put(address, value, adds);
  else store<f64>(address, f64x2.extract_lane(value, 0) + (adds ? load<f64>(address) : 0));
}

function oneRow(depth: usize, width: usize, a: usize, b: usize, bStep: usize, c: usize, adds: bool): void {
  let j: usize = 0;
  for (; j + 64 <= width; j += 64) {
    let c0 = f64x2.splat(0);
    let c1 = c0;
    let c2 = c0;
    let c3 = c0;
    for (let at = a, row = b + j; at < a + depth; at += 8, row += bStep) {
      const factor = v128.load_splat<f64>(at);
      c0 = madd(c0, factor, load2(row));
      c1 = madd(c1, factor, load2(row + 16));
      c2 = madd(c2, factor, load2(row + 32));
      c3 = madd(c3, factor, load2(row + 48));
    }
    put(c + j, c0, adds);
    put(c + j + 16, c1, adds);
    put(c + j + 32, c2, adds);
    put(c + j + 48, c3, adds);
  }
  for (; j < width; j += 16) {
    const pair = j + 16 <= width;
    let sum = f64x2.splat(0);
    for (let at = a, row = b + j; at < a + depth; at += 8, row += bStep)
      sum = madd(sum, v128.load_splat<f64>(at), pair ? load2(row) : v128.load_splat<f64>(row));
    putSome(c + j, sum, adds, pair);
  }
}

/** `depth` and `width` are the bytes of a row of A and of C. */
function product(
  rows: usize,
  depth: usize,
  width: usize,
  a: usize,
  aStep: usize,
  b: usize,
  bStep: usize,
  c: usize,
  cStep: usize,
  adds: bool,
): void {
  let i: usize = 0;
  for (; i + 4 <= rows; i += 4) {
    const from = a + i * aStep;
    const to = c + i * cStep;
    let j: usize = 0;
    for (; j + 32 <= width; j += 32) fourByFour(depth, from, aStep, b + j, bStep, to + j, cStep, adds);
    for (; j < width; j += 16)
      fourByTwo(depth, from, aStep, b + j, bStep, to + j, cStep, adds, j + 16 <= width);
  }
  for (; i < rows; i++) oneRow(depth, width, a + i * aStep, b, bStep, c + i * cStep, adds);
}

/**
 * `table` holds outer, count, inner and the number of blocks, and then the blocks. `sources` holds their addresses.
 * Where inner is 1, the entries of each block are transposed.
 */
export function multiplyAlong(
  share: u32,
  shares: u32,
  _points: u32,
  table: usize,
  sources: usize,
  out: usize,
): void {
  const outer = load<u32>(table);
  const count = load<u32>(table, 4);
  const inner = load<u32>(table, 8);
  const end = table + 16 + BLOCK_BYTES * load<u32>(table, 12);
  const lines = inner === 1 ? outer : inner;
  const runs = (lines + LINES - 1) / LINES;
  const jobs = inner === 1 ? runs : outer * runs;
  for (let job = (jobs * share) / shares; job < (jobs * (share + 1)) / shares; job++) {
    const slab = job / runs;
    const first = (job % runs) * LINES;
    const some = min(LINES, lines - first);
    for (let block = table + 16; block < end; block += BLOCK_BYTES) {
      const source = usize(load<u32>(sources + 4 * load<u32>(block)));
      const length = load<u32>(block, 4);
      const row = load<u32>(block, 8);
      const column = load<u32>(block, 12);
      const rows = load<u32>(block, 16);
      const depth = 8 * load<u32>(block, 20);
      const entries = usize(load<u32>(block, 24));
      const adds = load<u32>(block, 28) !== 0;
      if (inner === 1) {
        const from = source + 8 * (first * length + column);
        product(
          some,
          depth,
          8 * rows,
          from,
          8 * length,
          entries,
          8 * rows,
          out + 8 * (first * count + row),
          8 * count,
          adds,
        );
      } else {
        const from = source + 8 * ((slab * length + column) * inner + first);
        const to = out + 8 * ((slab * count + row) * inner + first);
        product(rows, depth, 8 * some, entries, depth, from, 8 * inner, to, 8 * inner, adds);
      }
    }
  }
}
