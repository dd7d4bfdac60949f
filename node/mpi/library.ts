/** The few calls of MPI that are needed, reached through koffi. */
import { InputError, messageOf } from '../../src/core/errors.js';
import { attempt } from '../files.js';
import { type Constants, type Handle, type Interface, MPICH, OPEN_MPI, type Slots } from './interfaces.js';
import { LAUNCH } from './launch.js';

type Koffi = typeof import('koffi').default;
type Loaded = ReturnType<Koffi['load']>;
/** koffi vouches for the address of a typed array only until the call returns, so only blocking calls take one. */
type Data = Float64Array | Int32Array | Uint8Array;
type Address = bigint;

/** Doubles outside the heap of JavaScript, which stay in place until they are freed. */
export interface Pinned {
  readonly address: Address;
  readonly values: Float64Array;
  free(): void;
}

/** The C parameters of each call, as letters: an int, a handle, or a pointer. */
const SIGNATURES = {
  Init: 'pp',
  Finalize: '',
  Comm_rank: 'hp',
  Comm_size: 'hp',
  Comm_dup: 'hp',
  Comm_free: 'p',
  Barrier: 'h',
  Allreduce: 'ppihhh',
  Bcast: 'pihih',
  Recv: 'pihiihp',
  Iallreduce: 'ppihhhp',
  Isend: 'pihiihp',
  Irecv: 'pihiihp',
  Wait: 'pp',
  Waitany: 'ippp',
  Cancel: 'p',
  Test_cancelled: 'pp',
};

type Post = (
  data: Address,
  count: number,
  type: Handle,
  rank: number,
  tag: number,
  comm: Handle,
  request: Slots,
) => void;

export interface Library extends Constants, Pick<Interface, 'anySource' | 'slots'> {
  pin(length: number): Pinned;
  /** A function of the C library, by its declaration. */
  native(declaration: string): (...args: unknown[]) => unknown;
  addressOf(symbol: string): Address;
  Init(argc: null, argv: null): void;
  Finalize(): void;
  Comm_rank(comm: Handle, rank: Int32Array): void;
  Comm_size(comm: Handle, size: Int32Array): void;
  Comm_dup(comm: Handle, copy: Slots): void;
  Comm_free(comm: Slots): void;
  Barrier(comm: Handle): void;
  Allreduce(send: Data, receive: Data, count: number, type: Handle, op: Handle, comm: Handle): void;
  Bcast(data: Data, count: number, type: Handle, root: number, comm: Handle): void;
  Recv(data: Data, count: number, type: Handle, from: number, tag: number, comm: Handle, status: Data): void;
  Iallreduce(
    send: Address,
    receive: Address,
    count: number,
    type: Handle,
    op: Handle,
    comm: Handle,
    request: Slots,
  ): void;
  Isend: Post;
  Irecv: Post;
  Wait(request: Slots, status: Data): void;
  Waitany(count: number, requests: Slots, index: Int32Array, status: Data): void;
  Cancel(request: Slots): void;
  Test_cancelled(status: Data, flag: Int32Array): void;
}

function pin(koffi: Koffi, length: number): Pinned {
  const pointer = koffi.alloc('double', length);
  return {
    address: koffi.address(pointer),
    values: new Float64Array(koffi.view(pointer, length * Float64Array.BYTES_PER_ELEMENT)),
    free: () => koffi.free(pointer),
  };
}

function bind(koffi: Koffi, library: Loaded, file: string): Library {
  // A name such as libmpi.so does not tell the interface.
  const found = [OPEN_MPI, MPICH].find(({ mark }) => attempt(() => library.symbol(mark)));
  if (!found) throw new Error(`${file} has neither Open MPI's interface nor MPICH's`);
  const types: Record<string, string> = { i: 'int', h: found.handle, p: 'void *' };
  const calls = Object.entries(SIGNATURES).map(([name, letters]) => {
    const parameters = [...letters].map((letter) => types[letter]);
    return [name, library.func(`MPI_${name}`, 'int', parameters)];
  });
  const addressOf = (symbol: string): Address => koffi.address(library.symbol(symbol));
  return {
    ...Object.fromEntries(calls),
    ...found.constants(addressOf),
    addressOf,
    anySource: found.anySource,
    slots: found.slots,
    pin: (length: number) => pin(koffi, length),
    // The search for a symbol goes on into the libraries that MPI needs.
    native: (declaration: string) => library.func(declaration),
  };
}

export async function loadLibrary(): Promise<Library> {
  const { default: koffi } = await import('koffi').catch((cause) => {
    throw new InputError('--mpi needs the optional package koffi. Install it with "npm install koffi".', {
      cause,
    });
  });
  const { MARCHLINE_LIBMPI: given } = process.env;
  const order = LAUNCH.suitsMpich ? [MPICH, OPEN_MPI] : [OPEN_MPI, MPICH];
  const reasons: string[] = [];
  for (const file of given ? [given] : order.flatMap(({ files }) => files)) {
    try {
      // Open MPI's plugins look for its symbols among the global ones.
      return bind(koffi, koffi.load(file, { global: true }), file);
    } catch (error) {
      reasons.push(messageOf(error));
    }
  }
  throw new InputError(
    `--mpi needs Open MPI or MPICH, and neither could be loaded (${reasons[0]}). Install one, as with ` +
      '"apt install openmpi-bin", or load its module, or put the path of its libmpi in MARCHLINE_LIBMPI.',
  );
}
