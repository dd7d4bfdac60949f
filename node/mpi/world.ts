/**
 * The ranks that mpirun started. Every wait also listens for an alarm, which a rank raises when it fails, so none is
 * left waiting for one that has gone. They then meet, agree on one error, and go on with a fresh communicator.
 */
import { Failure } from '../../src/core/errors.js';
import type { Sides, Vector } from '../../src/core/workspace.js';
import { ANY_SOURCE, type Library } from './library.js';
import { type Report, reportOf } from './report.js';

/** The tags of messages. Those of ghosts say which way they travel, since both neighbours may be one rank. */
const TAG = { alarm: 0, data: 1, ghosts: [2, 3] };
/** The alarm, and two sends and two receives. */
const MAX_REQUESTS = 5;
const NOTHING = new Uint8Array(1);

/** The cause of the failure on the ranks that learn of another's. */
const ALARM = Symbol('alarm');

function isAlarm(error: unknown): boolean {
  return error instanceof Error && error.cause === ALARM;
}

export class World {
  readonly rank: number;
  readonly size: number;
  /** The communicator for the work. The meetings use the one that MPI starts with. */
  private readonly comm = new BigUint64Array(1);
  private readonly requests = new BigUint64Array(MAX_REQUESTS);
  private readonly slots = Array.from(this.requests, (_, i) => this.requests.subarray(i));
  private readonly index = new Int32Array(1);
  /** For each length, what goes into a reduction and what comes out. */
  private buffers = new Map<number, [Float64Array, Float64Array]>();
  /** Memory that requests which were given up may still touch. */
  private readonly abandoned: unknown[] = [];
  private alarmed = false;

  constructor(private readonly mpi: Library) {
    mpi.Init(null, null);
    mpi.Comm_rank(mpi.world, this.index);
    this.rank = this.index[0];
    mpi.Comm_size(mpi.world, this.index);
    this.size = this.index[0];
    this.begin();
    // At the very end, since it waits for all ranks, and mpirun kills the rest once one exits with an error.
    process.once('exit', () => {
      this.end();
      mpi.Finalize();
    });
  }

  /** Replaces each value by its sum or maximum over the ranks. */
  reduce(values: Float64Array, operation: 'sum' | 'max'): void {
    const { mpi, buffers } = this;
    const { length } = values;
    if (!buffers.has(length)) buffers.set(length, [new Float64Array(length), new Float64Array(length)]);
    const [own, all] = buffers.get(length) as Float64Array[];
    own.set(values);
    mpi.Iallreduce(own, all, length, mpi.double, mpi[operation], this.comm[0], this.slots[1]);
    this.wait(1, buffers);
    values.set(all);
  }

  send(data: Float64Array, to: number): void {
    this.mpi.Isend(data, data.length, this.mpi.double, to, TAG.data, this.comm[0], this.slots[1]);
    this.wait(1, data);
  }

  receive(length: number, from: number): Float64Array {
    const data = new Float64Array(length);
    this.mpi.Irecv(data, data.length, this.mpi.double, from, TAG.data, this.comm[0], this.slots[1]);
    this.wait(1, data);
    return data;
  }

  exchange(neighbours: Sides<number | undefined>, outgoing: Sides<Vector>, incoming: Sides<Vector>): void {
    const { mpi, slots } = this;
    const [comm] = this.comm;
    let count = 0;
    for (const [side, rank] of neighbours.entries()) {
      if (rank === undefined) continue;
      mpi.Irecv(
        incoming[side],
        incoming[side].length,
        mpi.double,
        rank,
        TAG.ghosts[1 - side],
        comm,
        slots[++count],
      );
      mpi.Isend(
        outgoing[side],
        outgoing[side].length,
        mpi.double,
        rank,
        TAG.ghosts[side],
        comm,
        slots[++count],
      );
    }
    this.wait(count, incoming);
  }

  /** All ranks call this, with what they threw if they failed. All get the report of the first that did, if any. */
  meet(failure?: { readonly error: unknown }): Report | undefined {
    const { mpi, rank, size } = this;
    const failed = failure !== undefined && !isAlarm(failure.error);
    for (let other = 0; failed && other < size; other++) {
      if (other !== rank) mpi.Isend(NOTHING, 0, mpi.byte, other, TAG.alarm, this.comm[0], this.slots[1]);
    }
    const first = new Float64Array(1);
    mpi.Allreduce(Float64Array.of(failed ? size - rank : 0), first, 1, mpi.double, mpi.max, mpi.world);
    if (first[0] === 0) return undefined;
    const root = size - first[0];
    const text = Buffer.from(root === rank ? JSON.stringify(reportOf(failure?.error)) : '');
    const length = Float64Array.of(text.length);
    mpi.Bcast(length, 1, mpi.double, root, mpi.world);
    const bytes = root === rank ? text : Buffer.alloc(length[0]);
    mpi.Bcast(bytes, bytes.length, mpi.byte, root, mpi.world);
    this.end();
    this.begin();
    return JSON.parse(bytes.toString());
  }

  private begin(): void {
    const { mpi, comm } = this;
    mpi.Comm_dup(mpi.world, comm);
    mpi.Irecv(NOTHING, 0, mpi.byte, ANY_SOURCE, TAG.alarm, comm[0], this.slots[0]);
    this.buffers = new Map();
    this.alarmed = false;
  }

  private end(): void {
    if (!this.alarmed) this.mpi.Cancel(this.slots[0]);
  }

  /** Waits for the requests in the slots from 1 on, which work on `memory`. */
  private wait(count: number, memory: unknown): void {
    for (let left = count; left > 0 && !this.alarmed; left--) {
      this.mpi.Waitany(count + 1, this.requests, this.index, null);
      this.alarmed = this.index[0] === 0;
    }
    if (!this.alarmed) return;
    this.abandoned.push(memory);
    throw new Failure('aborted', 'another rank has failed', { cause: ALARM });
  }
}
