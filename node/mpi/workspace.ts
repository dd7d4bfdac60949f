/** The workspace of one rank. Its vectors are slabs, and its reductions cover those of all ranks. */
import { Failure } from '../../src/core/errors.js';
import type { Split, Vector } from '../../src/core/workspace.js';
import { SimdWorkspace } from '../../src/kernels/simd-workspace.js';
import type { Stop } from './signals.js';
import type { Operation } from './traffic.js';
import type { World } from './world.js';

export class SplitWorkspace extends SimdWorkspace {
  readonly split: Split;
  private readonly one = new Float64Array(1);
  private message = new Float64Array(2);

  /** It takes `local` over, and releases it. */
  constructor(
    private readonly world: World,
    private readonly stop: Stop | undefined,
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
    this.reduceAll(out.subarray(0, count), 'sum');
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
    return new SplitWorkspace(this.world, this.stop, this.split.local.scope() as SimdWorkspace, onRelease);
  }

  private reduce(own: number, operation: Operation): number {
    this.one[0] = own;
    this.reduceAll(this.one, operation);
    return this.one[0];
  }

  /** The wish to stop travels with the values, so that all ranks give the step up at one point, and hold states of one time. */
  private reduceAll(values: Float64Array, operation: Operation): void {
    const { length } = values;
    if (this.message.length <= length) this.message = new Float64Array(2 * length + 1);
    const message = this.message.subarray(0, length + 1);
    message.set(values);
    message[length] = Number(this.stop?.aborted ?? false);
    this.world.reduce(message, operation);
    if (message[length] > 0) throw new Failure('aborted', 'the run was aborted');
    values.set(message.subarray(0, length));
  }
}
