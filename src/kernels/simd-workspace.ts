/** The workspace whose vectors live in WebAssembly memory, where SIMD kernels work on them in place. */
import type { Vector, Workspace } from '../core/workspace.js';
import { type Arena, type Block, TABLE_CAPACITY } from './arena.js';

export class SimdWorkspace implements Workspace {
  readonly memory: WebAssembly.Memory;
  readonly kernels: Arena['kernels'];
  private readonly blocks: Block[] = [];
  private readonly scopes = new Set<SimdWorkspace>();

  constructor(
    private readonly arena: Arena,
    private readonly onRelease: () => void,
  ) {
    this.memory = arena.memory;
    this.kernels = arena.kernels;
  }

  vector(length: number): Vector {
    const block = this.arena.allocate(8 * length);
    this.blocks.push(block);
    this.kernels.fill(block.start, 0, length);
    return this.arena.view(block, length);
  }

  scope(): Workspace {
    const scope: SimdWorkspace = new SimdWorkspace(this.arena, () => this.scopes.delete(scope));
    this.scopes.add(scope);
    return scope;
  }

  release(): void {
    for (const scope of this.scopes) scope.release();
    for (const block of this.blocks.splice(0)) this.arena.deallocate(block);
    this.onRelease();
  }

  fill(out: Vector, value: number): void {
    this.kernels.fill(out.byteOffset, value, out.length);
  }

  copy(x: Vector, out: Vector): void {
    this.kernels.copy(x.byteOffset, out.byteOffset, out.length);
  }

  scale(a: number, x: Vector, out: Vector): void {
    this.kernels.scale(a, x.byteOffset, out.byteOffset, out.length);
  }

  add(x: Vector, a: number, y: Vector, out: Vector): void {
    this.kernels.add(x.byteOffset, a, y.byteOffset, out.byteOffset, out.length);
  }

  combine(weights: ArrayLike<number>, vectors: readonly Vector[], out: Vector, count = vectors.length): void {
    if (count > TABLE_CAPACITY) throw new RangeError(`combine takes ${TABLE_CAPACITY} vectors at most`);
    const { table, weights: factors } = this.arena;
    for (let j = 0; j < count; j++) {
      factors[j] = weights[j];
      table[j] = vectors[j].byteOffset;
    }
    this.kernels.combine(factors.byteOffset, table.byteOffset, count, out.byteOffset, out.length);
  }

  multiply(weights: Vector, x: Vector, out: Vector, power: 1 | 2 = 1): void {
    const kernel = power === 2 ? this.kernels.multiplyTwice : this.kernels.multiply;
    const n = weights.length;
    for (let shift = 0; shift < 8 * x.length; shift += 8 * n) {
      kernel(weights.byteOffset, x.byteOffset + shift, out.byteOffset + shift, n);
    }
  }

  errorWeights(x: Vector, y: Vector, absolute: number, relative: number, out: Vector): void {
    this.kernels.errorWeights(x.byteOffset, y.byteOffset, absolute, relative, out.byteOffset, out.length);
  }

  dot(x: Vector, y: Vector): number {
    return this.kernels.dot(x.byteOffset, y.byteOffset, x.length);
  }

  dots(vectors: readonly Vector[], x: Vector, out: Float64Array, count = vectors.length): void {
    for (let j = 0; j < count; j++) out[j] = this.dot(vectors[j], x);
  }

  norm(x: Vector, weights?: Vector): number {
    if (weights === undefined) return Math.sqrt(this.dot(x, x));
    const n = weights.length;
    let sum = 0;
    for (let shift = 0; shift < 8 * x.length; shift += 8 * n) {
      sum += this.kernels.weightedSquares(x.byteOffset + shift, weights.byteOffset, n);
    }
    return Math.sqrt(sum);
  }

  maxAbs(x: Vector): number {
    return this.kernels.maxAbs(x.byteOffset, x.length);
  }
}

/** Zeros in single precision, padded to whole groups of four. Only kernels for that precision may be given it. */
export function singleVector(workspace: SimdWorkspace, length: number): Vector {
  const { buffer, byteOffset } = workspace.vector(2 * Math.ceil(length / 4));
  return new Float32Array(buffer, byteOffset, length) as unknown as Vector;
}
