// AssemblyScript: the LU factorization of J − σM, for a diagonal M and the blocks of blocks.ts, and its solves.
//
// This is elimination with row pivoting, relative to the sizes of the rows, one element after another. The panel of
// an element has 10n rows: n left over from the element before, 7n at its nodes, and 2n at the face above it. Those
// last rows also read the next element, through z = B·x, where B is the first 2n rows of that element's block. So the
// panel has the element's 9n unknowns and the 2n of z as its columns, and all fill stays within them. Eliminating the
// unknowns leaves n rows in z alone, which B turns into the first rows of the next panel.
//
// The pivots are those that a band solver could choose. A row's size counts each unknown in the unit of its field, so
// the choice does not depend on the user's units. No part of the matrix but the whole needs to be regular.
import { blockBytes, POINTS, rowBytes } from './blocks';
import {
  absoluteSum,
  dot,
  dotFromEnd,
  magnitude,
  minus,
  realDot,
  reciprocal,
  scalar,
  subtractMultiple,
  times,
} from './scalars';

function padded(bytes: usize): usize {
  return (bytes + 15) & ~15;
}

/** The bytes of a row of a panel. */
function strideOf<T>(n: usize): usize {
  return padded((POINTS + 2) * n * sizeof<T>());
}

// An element's record holds its panel, a row for its part of a solution, its B, and the order of its pivot rows.

function solutionAt<T>(n: usize): usize {
  return (POINTS + 1) * n * strideOf<T>(n);
}

function couplingAt<T>(n: usize): usize {
  return solutionAt<T>(n) + strideOf<T>(n);
}

function orderAt<T>(n: usize): usize {
  return couplingAt<T>(n) + 2 * n * rowBytes(n);
}

function recordBytes<T>(n: usize): usize {
  return orderAt<T>(n) + padded(4 * (POINTS + 1) * n);
}

/** Fills a row of a panel with a row of J, and zeros for z. */
function copyRow<T>(n: usize, source: usize, row: usize): void {
  const columns = POINTS * n;
  const stride = strideOf<T>(n);
  for (let at = (columns * sizeof<T>()) & ~15; at < stride; at += 16) v128.store(row + at, f64x2.splat(0));
  for (let j: usize = 0; j < columns; j++) {
    if (isVector<T>()) v128.store(row + 16 * j, v128.load64_zero(source + 8 * j));
    else store<f64>(row + 8 * j, load<f64>(source + 8 * j));
  }
}

/** Makes the first rows of a panel from those that the panel before has left, which keep their weights. */
function carryOver<T>(n: usize, panel: usize, weights: usize): void {
  const columns = POINTS * n;
  const stride = strideOf<T>(n);
  const before = panel - recordBytes<T>(n);
  for (let i: usize = 0; i < n; i++) {
    const left = before + load<usize>(before + orderAt<T>(n) + 4 * (columns + i)) * stride;
    const row = panel + i * stride;
    for (let at: usize = 0; at < stride; at += 16) v128.store(row + at, f64x2.splat(0));
    for (let k: usize = 0; k < 2 * n; k++) {
      const factor = load<T>(left + (columns + k) * sizeof<T>());
      if (magnitude<T>(factor) === 0) continue;
      const source = panel + couplingAt<T>(n) + k * rowBytes(n);
      for (let j: usize = 0; j < columns; j++) {
        const entry = row + j * sizeof<T>();
        if (isVector<T>()) {
          const term = f64x2.mul(factor as v128, v128.load64_splat(source + 8 * j));
          v128.store(entry, f64x2.add(v128.load(entry), term));
        } else store<f64>(entry, load<f64>(entry) + (factor as f64) * load<f64>(source + 8 * j));
      }
    }
    store<f64>(weights + 8 * i, load<f64>(weights + 8 * (columns + i)));
  }
}

/**
 * Fills the rows of a panel from one point up to another, and gives each the reciprocal of its size as its weight.
 * False if one is zero or not finite.
 */
function assemble<T>(
  n: usize,
  from: usize,
  to: usize,
  block: usize,
  mass: usize,
  fieldBytes: usize,
  units: usize,
  sigma: T,
  panel: usize,
  weights: usize,
): bool {
  const columns = POINTS * n;
  const face = columns - n;
  for (let point = from; point < to; point++) {
    for (let field: usize = 0; field < n; field++) {
      const i = point * n + field;
      const source = block + (n + i) * rowBytes(n);
      const row = panel + i * strideOf<T>(n);
      let size = absoluteSum(source, units, columns);
      copyRow<T>(n, source, row);
      if (i >= face && to > POINTS) {
        store<T>(row + (i + n) * sizeof<T>(), scalar<T>(1, 0));
        size += absoluteSum(block + blockBytes(n) + (i - face) * rowBytes(n), units, columns);
      } else {
        const shift = times<T>(scalar<T>(load<f64>(mass + field * fieldBytes + 8 * point), 0), sigma);
        store<T>(row + i * sizeof<T>(), minus<T>(load<T>(row + i * sizeof<T>()), shift));
        size += magnitude<T>(shift) * load<f64>(units + 8 * field);
      }
      if (!(size > 0 && size < Infinity)) return false;
      store<f64>(weights + 8 * i, 1 / size);
    }
  }
  return true;
}

/** Rows stay where they are: their numbers and weights are exchanged. A pivot is replaced by its reciprocal. */
function eliminate<T>(n: usize, rows: usize, panel: usize, weights: usize): bool {
  const columns = POINTS * n;
  const stride = strideOf<T>(n);
  const order = panel + orderAt<T>(n);
  for (let i: usize = 0; i < rows; i++) store<usize>(order + 4 * i, i);
  // Nothing changes in the columns of z until a row of the face is a pivot.
  let end = padded(columns * sizeof<T>());
  for (let k: usize = 0; k < columns; k++) {
    const column = k * sizeof<T>();
    let best = k;
    let largest: f64 = 0;
    for (let i = k; i < rows; i++) {
      const entry = load<T>(panel + load<usize>(order + 4 * i) * stride + column);
      const candidate = magnitude<T>(entry) * load<f64>(weights + 8 * i);
      if (candidate > largest) {
        largest = candidate;
        best = i;
      }
    }
    if (!(largest > 0 && largest < Infinity)) return false;
    const chosen = load<usize>(order + 4 * best);
    store<usize>(order + 4 * best, load<usize>(order + 4 * k));
    store<usize>(order + 4 * k, chosen);
    store<f64>(weights + 8 * best, load<f64>(weights + 8 * k));
    if (chosen >= columns - n) end = stride;
    const pivot = panel + chosen * stride;
    const inverse = reciprocal<T>(load<T>(pivot + column));
    if (!(magnitude<T>(inverse) < Infinity)) return false;
    // A pair of real entries may begin in the pivot's own column, which the multiplier then overwrites.
    const from = (column + sizeof<T>()) & ~15;
    for (let i = k + 1; i < rows; i++) {
      const row = panel + load<usize>(order + 4 * i) * stride;
      const entry = load<T>(row + column);
      if (magnitude<T>(entry) === 0) continue;
      const multiplier = times<T>(entry, inverse);
      if (from < end) subtractMultiple<T>(row, multiplier, pivot, from, end);
      store<T>(row + column, multiplier);
    }
    store<T>(pivot + column, inverse);
  }
  return true;
}

function factor<T>(
  n: usize,
  elements: usize,
  blocks: usize,
  mass: usize,
  units: usize,
  records: usize,
  sigma: T,
): bool {
  const weights = records + elements * recordBytes<T>(n);
  const fieldBytes = POINTS * 8 * elements;
  for (let element: usize = 0; element < elements; element++) {
    const block = blocks + element * blockBytes(n);
    const panel = records + element * recordBytes<T>(n);
    const points = element + 1 < elements ? POINTS + 1 : POINTS;
    if (element > 0) {
      // B is copied, so that the factors stay valid when J changes.
      const coupling = panel + couplingAt<T>(n);
      for (let at: usize = 0; at < 2 * n * rowBytes(n); at += 16)
        v128.store(coupling + at, v128.load(block + at, 0, 8));
      carryOver<T>(n, panel, weights);
    }
    const diagonal = mass + POINTS * 8 * element;
    if (
      !assemble<T>(n, element > 0 ? 1 : 0, points, block, diagonal, fieldBytes, units, sigma, panel, weights)
    )
      return false;
    if (!eliminate<T>(n, points * n, panel, weights)) return false;
  }
  return true;
}

/** Applies a panel's multipliers to the right-hand sides of its rows. */
function forward<T>(n: usize, rows: usize, panel: usize, given: usize): void {
  const stride = strideOf<T>(n);
  const order = panel + orderAt<T>(n);
  const x = panel + solutionAt<T>(n);
  for (let i: usize = 0; i < rows; i++) {
    const row = load<usize>(order + 4 * i);
    const known = dot<T>(panel + row * stride, x, min(i, POINTS * n) * sizeof<T>());
    store<T>(x + i * sizeof<T>(), minus<T>(load<T>(given + row * sizeof<T>()), known));
  }
}

/** Finds an element's unknowns, after those of the next one. */
function backward<T>(n: usize, panel: usize, last: bool): void {
  const columns = POINTS * n;
  const stride = strideOf<T>(n);
  const order = panel + orderAt<T>(n);
  const x = panel + solutionAt<T>(n);
  const next = panel + recordBytes<T>(n);
  const faceRows: usize = last ? 0 : 2 * n;
  for (let k: usize = 0; k < faceRows; k++) {
    const z = realDot<T>(next + couplingAt<T>(n) + k * rowBytes(n), next + solutionAt<T>(n), columns);
    store<T>(x + (columns + k) * sizeof<T>(), z);
  }
  const end = (columns + faceRows) * sizeof<T>();
  for (let i = columns; i-- > 0; ) {
    const row = panel + load<usize>(order + 4 * i) * stride;
    const at = i * sizeof<T>();
    const after = at + sizeof<T>();
    const rest = minus<T>(load<T>(x + at), dotFromEnd<T>(row + after, x + after, end - after));
    store<T>(x + at, times<T>(rest, load<T>(row + at)));
  }
}

/** Solves (σM − J) out = b. A complex vector stacks a real part and `scale` times an imaginary part. */
function solve<T>(n: usize, elements: usize, records: usize, b: usize, out: usize, scale: f64): void {
  const given = records + elements * recordBytes<T>(n);
  const fieldBytes = POINTS * 8 * elements;
  const half: usize = isVector<T>() ? n * fieldBytes : 0;
  const unscale = -1 / scale;
  for (let element: usize = 0; element < elements; element++) {
    const panel = records + element * recordBytes<T>(n);
    const points = element + 1 < elements ? POINTS + 1 : POINTS;
    for (let field: usize = 0; field < n; field++) {
      const source = b + field * fieldBytes + POINTS * 8 * element;
      for (let point: usize = 0; point < points; point++) {
        const value = scalar<T>(
          -load<f64>(source + 8 * point),
          unscale * load<f64>(source + half + 8 * point),
        );
        store<T>(given + (point * n + field) * sizeof<T>(), value);
      }
      if (element === 0) continue;
      const left = panel - recordBytes<T>(n) + solutionAt<T>(n) + (POINTS * n + field) * sizeof<T>();
      store<T>(given + field * sizeof<T>(), load<T>(left));
    }
    forward<T>(n, points * n, panel, given);
  }
  for (let element = elements; element-- > 0; ) {
    const panel = records + element * recordBytes<T>(n);
    backward<T>(n, panel, element + 1 === elements);
    for (let field: usize = 0; field < n; field++) {
      const target = out + field * fieldBytes + POINTS * 8 * element;
      for (let point: usize = 0; point < POINTS; point++) {
        const value = panel + solutionAt<T>(n) + (point * n + field) * sizeof<T>();
        store<f64>(target + 8 * point, load<f64>(value));
        if (isVector<T>()) store<f64>(target + half + 8 * point, scale * load<f64>(value, 8));
      }
    }
  }
}

/** The doubles of one element's record. Factors take one record more than there are elements, as scratch. */
export function recordLength(n: usize, complex: bool): usize {
  return (complex ? recordBytes<v128>(n) : recordBytes<f64>(n)) / 8;
}

export function factorReal(
  n: usize,
  elements: usize,
  blocks: usize,
  mass: usize,
  units: usize,
  records: usize,
  sigma: f64,
): bool {
  return factor<f64>(n, elements, blocks, mass, units, records, sigma);
}

export function factorComplex(
  n: usize,
  elements: usize,
  blocks: usize,
  mass: usize,
  units: usize,
  records: usize,
  re: f64,
  im: f64,
): bool {
  return factor<v128>(n, elements, blocks, mass, units, records, scalar<v128>(re, im));
}

export function solveReal(n: usize, elements: usize, records: usize, b: usize, out: usize): void {
  solve<f64>(n, elements, records, b, out, 1);
}

export function solveComplex(
  n: usize,
  elements: usize,
  records: usize,
  b: usize,
  out: usize,
  scale: f64,
): void {
  solve<v128>(n, elements, records, b, out, scale);
}
