/** Carries fields from one mesh to another by least squares, one axis at a time. That keeps their integrals. */
import { volume } from '../../core/shape.js';
import { type Vector, vectors, type Workspace } from '../../core/workspace.js';
import { AxisProducts, type Block, type BlockMatrix, block } from '../../kernels/axis-product.js';
import { planTransform } from '../../kernels/fft.js';
import { type Mesh, shapeOf } from '../basis/axis.js';
import { ElementAxis, type Placed } from '../basis/elements.js';
import { type Pins, pinned } from '../basis/pinning.js';
import { Reference } from '../basis/reference.js';

/** What the polynomial of one element gives to the nodes of another that overlaps it. */
function overlap(from: Placed, to: Placed): Block {
  const low = Math.max(from.low, to.low);
  const width = Math.min(from.high, to.high) - low;
  if (width === from.width && width === to.width && from.count === to.count)
    return block(to.first, from.first, to.count, to.count, (i, j) => (i === j ? 1 : 0));
  const { nodes, weights } = Reference.of(Math.max(from.count, to.count));
  const [sources, targets] = [from, to].map((element) =>
    nodes.map((theta) => element.reference.at((low - element.low + theta * width) / element.width)),
  );
  return block(to.first, from.first, to.count, from.count, (i, j) => {
    let sum = 0;
    for (let q = 0; q < nodes.length; q++) sum += weights[q] * targets[q][i] * sources[q][j];
    return (sum * width) / (to.width * to.reference.weights[i]);
  });
}

export function projection(from: ElementAxis, to: ElementAxis): BlockMatrix {
  const blocks = to.elements.flatMap((target) =>
    from.elements
      .filter(({ low, high }) => low < target.high && high > target.low)
      .map((source) => overlap(source, target)),
  );
  return { rows: to.nodes.length, columns: from.nodes.length, blocks };
}

function pinnedProjection(from: ElementAxis, to: ElementAxis, sides: readonly number[]): BlockMatrix {
  return sides.reduce(
    (matrix, side) => pinned(matrix, to, side, from.operators.ends[side].trace(0).blocks[0]),
    projection(from, to),
  );
}

/** The modes that only one of the two lengths has, and Nyquist's, are dropped. */
function resample(
  workspace: Workspace,
  shape: readonly number[],
  axis: number,
  v: Vector,
  out: Vector,
): void {
  const [outer, n, inner] = [volume(shape.slice(0, axis)), shape[axis], volume(shape.slice(axis + 1))];
  const m = out.length / (outer * inner);
  const [re, im] = vectors(workspace, 2, v.length);
  const spare = workspace.vector(out.length);
  workspace.scale(1 / n, v, re);
  planTransform(workspace, n, inner, outer)(re, im);
  const kept = (Math.min(n, m) / 2) * inner;
  for (const [source, target] of [
    [re, out],
    [im, spare],
  ]) {
    for (let slab = 0; slab < outer; slab++) {
      const [from, to] = [slab * n * inner, slab * m * inner];
      target.set(source.subarray(from, from + kept), to);
      target.set(
        source.subarray(from + n * inner - kept + inner, from + n * inner),
        to + m * inner - kept + inner,
      );
    }
  }
  planTransform(workspace, m, inner, outer)(spare, out);
}

/** For stacks of fields. Axes that shrink go first, which keeps the boxes between small. */
export function transfer(
  workspace: Workspace,
  from: Mesh,
  to: Mesh,
  v: Vector,
  out: Vector,
  pins: Pins,
): void {
  const scope = workspace.scope();
  const products = new AxisProducts(scope);
  const wanted = shapeOf(to);
  const shape = [v.length / volume(shapeOf(from)), ...shapeOf(from)];
  const changed = [...from.keys()].filter((axis) => from[axis] !== to[axis]);
  let values = v;
  for (const axis of changed.sort((a, b) => wanted[a] / shape[a + 1] - wanted[b] / shape[b + 1])) {
    const next = scope.vector(volume(shape.with(axis + 1, wanted[axis])));
    const [source, target] = [from[axis], to[axis]];
    if (source instanceof ElementAxis && target instanceof ElementAxis)
      products.plan(shape, axis + 1, [pinnedProjection(source, target, pins[axis])])([values], next);
    else resample(scope, shape, axis + 1, values, next);
    shape[axis + 1] = wanted[axis];
    values = next;
  }
  workspace.copy(values, out);
  scope.release();
}
