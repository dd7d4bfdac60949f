/**
 * A WebAssembly memory with the fixed kernels linked to it, and an allocator. The memory is shared, because
 * a shared memory grows without detaching the views on it.
 */
import { Failure } from '../core/errors.js';
import { KERNELS_BASE64 } from './binary.generated.js';

const PAGE_BYTES = 65536;
/** All that 32-bit addresses reach. */
export const MAX_PAGES = 65536;
/** Blocks start on cache lines. */
const ALIGNMENT = 64;
/** The most vectors that one call of a kernel may name. */
export const TABLE_CAPACITY = 4096;

type Address = number;

type FftKernel = (
  re: Address,
  im: Address,
  scratch: Address,
  roots: Address,
  blocks: number,
  n: number,
  batch: number,
) => void;

/** The exports of assembly/. */
interface Kernels {
  fill(out: Address, value: number, n: number): void;
  copy(x: Address, out: Address, n: number): void;
  scale(a: number, x: Address, out: Address, n: number): void;
  add(x: Address, a: number, y: Address, out: Address, n: number): void;
  multiply(x: Address, y: Address, out: Address, n: number): void;
  multiplyTwice(weights: Address, x: Address, out: Address, n: number): void;
  combine(weights: Address, table: Address, count: number, out: Address, n: number): void;
  errorWeights(x: Address, y: Address, absolute: number, relative: number, out: Address, n: number): void;
  dot(x: Address, y: Address, n: number): number;
  weightedSquares(x: Address, weights: Address, n: number): number;
  maxAbs(x: Address, n: number): number;
  fftDouble: FftKernel;
  fftSingle: FftKernel;
  dotSingle(x: Address, y: Address, groups: number): number;
  blendSingle(a: number, x: Address, b: number, y: Address, out: Address, groups: number): void;
}

export interface Block {
  start: Address;
  bytes: number;
}

let compiled: WebAssembly.Module | undefined;

function kernelModule(): WebAssembly.Module {
  compiled ??= new WebAssembly.Module(Uint8Array.from(atob(KERNELS_BASE64), (byte) => byte.charCodeAt(0)));
  return compiled;
}

export class Arena {
  readonly memory = new WebAssembly.Memory({ initial: 16, maximum: MAX_PAGES, shared: true });
  readonly kernels = new WebAssembly.Instance(kernelModule(), { env: { memory: this.memory } })
    .exports as unknown as Kernels;
  /** The free blocks, by address, never touching. The last one runs to the end of the address space. */
  private readonly free: Block[] = [{ start: ALIGNMENT, bytes: MAX_PAGES * PAGE_BYTES - 2 * ALIGNMENT }];
  /** Room for the arguments of kernels that take many vectors. */
  readonly weights = this.view(this.allocate(8 * TABLE_CAPACITY), TABLE_CAPACITY);
  readonly table = new Uint32Array(
    this.memory.buffer,
    this.allocate(4 * TABLE_CAPACITY).start,
    TABLE_CAPACITY,
  );

  /** Takes the first free block that fits. */
  allocate(wanted: number): Block {
    const bytes = Math.max(1, Math.ceil(wanted / ALIGNMENT)) * ALIGNMENT;
    const index = this.free.findIndex((block) => block.bytes >= bytes);
    if (index < 0) throw outOfMemory();
    const source = this.free[index];
    const block = { start: source.start, bytes };
    this.reach(block.start + bytes);
    source.start += bytes;
    source.bytes -= bytes;
    if (source.bytes === 0) this.free.splice(index, 1);
    return block;
  }

  /** Returns a block, joining it to its free neighbours. */
  deallocate(block: Block): void {
    const { free } = this;
    const index = free.findLastIndex((other) => other.start < block.start) + 1;
    free.splice(index, 0, { ...block });
    for (const i of [index, index - 1]) {
      if (i >= 0 && i + 1 < free.length && free[i].start + free[i].bytes === free[i + 1].start) {
        free[i].bytes += free[i + 1].bytes;
        free.splice(i + 1, 1);
      }
    }
  }

  view(block: Block, length: number): Float64Array {
    return new Float64Array(this.memory.buffer, block.start, length);
  }

  /** Grows the memory to hold an address, by a quarter at least so that it grows seldom. */
  private reach(end: Address): void {
    const pages = this.memory.buffer.byteLength / PAGE_BYTES;
    const needed = Math.ceil(end / PAGE_BYTES);
    if (needed <= pages) return;
    try {
      this.memory.grow(Math.min(MAX_PAGES, Math.max(needed, Math.ceil(1.25 * pages))) - pages);
    } catch (cause) {
      throw outOfMemory({ cause });
    }
  }
}

function outOfMemory(options?: ErrorOptions): Failure {
  const message =
    'the run needs more memory than WebAssembly gives it (4 GiB at most). Use fewer unknowns or fewer stages';
  return new Failure('out-of-memory', message, options);
}
