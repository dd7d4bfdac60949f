/** The workspace of one rank. Its vectors are slabs, and its reductions cover those of all ranks. */
import type { Split, Vector } from '../../src/core/workspace.js';
import { SimdWorkspace } from '../../src/kernels/simd-workspace.js';
import type { World } from './world.js';

export class SplitWorkspace extends SimdWorkspace {
  readonly split: Split;
  private readonly one = new Float64Array(1);

  /** It takes `local` over, and releases it. */
  constructor(
    private readonly world: World,
    local: SimdWorkspace,
    onRelease?: () => void,
  ) {
    const release = (): void => {
      local.release();
      onRelease?.();
    };
    super(local.arena, release, local.team);
    this.split = { rank: world.rank, ranks: world.size, local, exchange: world.exchange.bind(world) };
  }

  override dot(x: Vector, y: Vector): number {
    return this.reduce(super.dot(x, y), 'sum');
  }

  override dots(
    vectors: readonly Vector[],
    x: Vector,
    out: Float64Array,
    count = vectors.length,
    weights?: Vector,
  ): void {
    super.dots(vectors, x, out, count, weights);
    this.world.reduce(out.subarray(0, count), 'sum');
  }

  override norm(x: Vector, weights?: Vector): number {
    return Math.sqrt(this.reduce(super.norm(x, weights) ** 2, 'sum'));
  }

  /** MPI's maximum may drop a NaN, so that counts as infinite. */
  override maxAbs(x: Vector): number {
    const own = super.maxAbs(x);
    return this.reduce(Number.isNaN(own) ? Infinity : own, 'max');
  }

  protected override sibling(onRelease: () => void): SimdWorkspace {
    return new SplitWorkspace(this.world, this.split.local.scope() as SimdWorkspace, onRelease);
  }

  private reduce(own: number, operation: 'sum' | 'max'): number {
    this.one[0] = own;
    this.world.reduce(this.one, operation);
    return this.one[0];
  }
}
