/**
 * The nonblocking calls of one rank. MPI owns a buffer until its request is complete, so data pass through pinned
 * memory, and every request is completed, even one that an alarm has cut short.
 */
import { ANY_TAG, type Handle, type Slots } from './interfaces.js';
import type { Library, Pinned } from './library.js';

const OPERATIONS = ['sum', 'max'] as const;
export type Operation = (typeof OPERATIONS)[number];

/** Other messages must have other tags. */
const ALARM_TAG = 0;
/** The first is the alarm's, and the work needs two sends and two receives at most. */
const SLOTS = 5;
/** Room for the status of either interface. */
const STATUS_WORDS = 16;

export class Traffic {
  /** Once set, nothing may be posted until `settle`. */
  alarmed = false;
  /** The communicator for the work. Settling uses the one that MPI starts with. */
  private readonly comm: Slots;
  private readonly requests: Slots;
  private readonly slots: Slots[];
  /** What each slot waits for. */
  private readonly open: ('send' | 'receive' | 'reduction' | undefined)[] = [];
  private readonly buffers: Pinned[] = [];
  private readonly status = new Int32Array(STATUS_WORDS);
  private readonly answer = new Int32Array(1);
  /** The slots of the work that are taken. */
  private taken = 0;
  private readonly alarms: Slots[] = [];
  /** The books from which the ranks can tell what is still under way: messages to each rank, and receives posted. */
  private readonly sent: Float64Array;
  private receives = 0;
  private longest = 0;
  private readonly reductions = { count: 0, length: 0, operation: 0 };

  constructor(
    private readonly mpi: Library,
    private readonly rank: number,
    size: number,
  ) {
    this.comm = mpi.slots(1);
    this.requests = mpi.slots(SLOTS);
    this.slots = Array.from({ length: SLOTS }, (_, i) => this.requests.subarray(i));
    this.sent = new Float64Array(size);
    mpi.Comm_dup(mpi.world, this.comm);
    this.listen();
  }

  /** It takes a copy of the data. */
  send(data: Float64Array, to: number, tag: number): void {
    const slot = this.taken + 1;
    const { address, values } = this.buffer(slot, data.length);
    values.set(data);
    this.mpi.Isend(address, data.length, this.mpi.double, to, tag, this.comm[0], this.slots[slot]);
    this.open[++this.taken] = 'send';
    this.sent[to]++;
    this.longest = Math.max(this.longest, data.length);
  }

  /** Returns where the data will be, from the end of `wait` to the next call. */
  receive(length: number, from: number, tag: number): Float64Array {
    const values = this.post(this.taken + 1, length, from, tag);
    this.taken++;
    return values;
  }

  /** Like `receive`. It must be the only request of its `wait`. */
  reduce(own: Float64Array, operation: Operation): Float64Array {
    const { mpi, reductions } = this;
    const { length } = own;
    const [from, to] = [this.buffer(1, length), this.buffer(2, length)];
    from.values.set(own);
    mpi.Iallreduce(from.address, to.address, length, mpi.double, mpi[operation], this.comm[0], this.slots[1]);
    this.open[++this.taken] = 'reduction';
    reductions.count++;
    reductions.length = length;
    reductions.operation = OPERATIONS.indexOf(operation);
    return to.values.subarray(0, length);
  }

  /** Until all that was posted is complete, or an alarm comes. */
  wait(): void {
    const { answer, taken } = this;
    for (let left = taken; left > 0 && !this.alarmed; left--) {
      this.mpi.Waitany(taken + 1, this.requests, answer, this.status);
      this.open[answer[0]] = undefined;
      this.alarmed = answer[0] === 0;
    }
    this.taken = 0;
  }

  /** Ends the waits of all other ranks. */
  raiseAlarm(): void {
    const { mpi, sent } = this;
    const { address } = this.buffer(SLOTS, 0);
    for (const other of sent.keys()) {
      if (other === this.rank) continue;
      const request = mpi.slots(1);
      mpi.Isend(address, 0, mpi.double, other, ALARM_TAG, this.comm[0], request);
      this.alarms.push(request);
      sent[other]++;
    }
  }

  /** All ranks call this after an alarm. Sends and reductions cannot be cancelled, so they are given partners. */
  settle(): void {
    const { mpi, reductions } = this;
    const expected = this.overAll(this.sent, mpi.sum)[this.rank];
    const [longest, most] = this.overAll([this.longest, reductions.count], mpi.max);
    // A rank posts a reduction only when all have posted the one before, so none is more than one behind.
    const isBehind = reductions.count < most;
    const [length, operation] = this.overAll(
      isBehind ? [0, 0] : [reductions.length, reductions.operation],
      mpi.max,
    );
    this.complete('receive');
    const bin = new Float64Array(longest + 1);
    for (; this.receives < expected; this.receives++)
      mpi.Recv(bin, bin.length, mpi.double, mpi.anySource, ANY_TAG, this.comm[0], this.status);
    for (const request of this.alarms.splice(0)) mpi.Wait(request, this.status);
    this.complete('send');
    this.taken = 0;
    if (isBehind) this.reduce(new Float64Array(length), OPERATIONS[operation]);
    this.complete('reduction');
    // No new message may be taken for an old one.
    mpi.Barrier(mpi.world);
    [this.taken, this.alarmed] = [0, false];
    this.listen();
  }

  /** Before MPI ends. */
  close(): void {
    this.complete('receive');
    this.mpi.Comm_free(this.comm);
  }

  private listen(): void {
    this.post(0, 0, this.mpi.anySource, ALARM_TAG);
  }

  private post(slot: number, length: number, from: number, tag: number): Float64Array {
    const { address, values } = this.buffer(slot, length);
    this.mpi.Irecv(address, length, this.mpi.double, from, tag, this.comm[0], this.slots[slot]);
    this.open[slot] = 'receive';
    this.receives++;
    return values.subarray(0, length);
  }

  /** Receives are cancelled, unless their message has come. A cancelled request too must be waited for. */
  private complete(kind: Traffic['open'][number]): void {
    const { mpi, status, answer } = this;
    for (const [slot, request] of this.slots.entries()) {
      if (this.open[slot] !== kind) continue;
      if (kind === 'receive') mpi.Cancel(request);
      mpi.Wait(request, status);
      this.open[slot] = undefined;
      if (kind !== 'receive') continue;
      mpi.Test_cancelled(status, answer);
      if (answer[0]) this.receives--;
    }
  }

  private overAll(own: ArrayLike<number>, operation: Handle): Float64Array {
    const all = new Float64Array(own.length);
    this.mpi.Allreduce(Float64Array.from(own), all, all.length, this.mpi.double, operation, this.mpi.world);
    return all;
  }

  /** No request may be using it. */
  private buffer(slot: number, length: number): Pinned {
    const old = this.buffers[slot];
    if (old && old.values.length >= length) return old;
    this.buffers[slot] = this.mpi.pin(Math.max(1, length));
    old?.free();
    return this.buffers[slot];
  }
}
