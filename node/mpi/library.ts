/** The few calls of Open MPI that are needed, reached through koffi. Handles are addresses, held as bigints. */
import { InputError } from '../../src/core/errors.js';

type Handle = bigint;
/** Where a call writes a handle. */
type Slot = BigUint64Array;
type Data = Float64Array | Int32Array | Uint8Array;

/** The C parameters of each call, as letters: an int, a handle, or a pointer. */
const SIGNATURES = {
  Init: 'pp',
  Finalize: '',
  Comm_rank: 'hp',
  Comm_size: 'hp',
  Comm_dup: 'hp',
  Allreduce: 'ppihhh',
  Bcast: 'pihih',
  Iallreduce: 'ppihhhp',
  Isend: 'pihiihp',
  Irecv: 'pihiihp',
  Waitany: 'ippp',
  Cancel: 'p',
};
const TYPES: Record<string, string> = { i: 'int', h: 'uintptr_t', p: 'void *' };
const SYMBOLS = { world: 'comm_world', byte: 'byte', double: 'double', sum: 'op_sum', max: 'op_max' };
const FILES = ['libmpi.so.40', 'libmpi.so', 'libmpi.40.dylib', '/opt/homebrew/lib/libmpi.dylib'];

export interface Library extends Record<keyof typeof SYMBOLS, Handle> {
  Init(argc: null, argv: null): void;
  Finalize(): void;
  Comm_rank(comm: Handle, rank: Int32Array): void;
  Comm_size(comm: Handle, size: Int32Array): void;
  Comm_dup(comm: Handle, copy: Slot): void;
  Allreduce(send: Data, receive: Data, count: number, type: Handle, op: Handle, comm: Handle): void;
  Bcast(data: Data, count: number, type: Handle, root: number, comm: Handle): void;
  Iallreduce(
    send: Data,
    receive: Data,
    count: number,
    type: Handle,
    op: Handle,
    comm: Handle,
    request: Slot,
  ): void;
  Isend(data: Data, count: number, type: Handle, to: number, tag: number, comm: Handle, request: Slot): void;
  Irecv(
    data: Data,
    count: number,
    type: Handle,
    from: number,
    tag: number,
    comm: Handle,
    request: Slot,
  ): void;
  Waitany(count: number, requests: Slot, index: Int32Array, status: null): void;
  Cancel(request: Slot): void;
}

export const ANY_SOURCE = -1;

export async function loadLibrary(): Promise<Library> {
  const { default: koffi } = await import('koffi').catch((cause) => {
    throw new InputError('--mpi needs the optional package koffi. Install it with "npm install koffi".', {
      cause,
    });
  });
  const { MARCHLINE_LIBMPI: given } = process.env;
  const reasons: string[] = [];
  for (const file of given ? [given] : FILES) {
    try {
      // Open MPI's plugins look for its symbols among the global ones.
      const library = koffi.load(file, { global: true });
      const handles = Object.entries(SYMBOLS).map(([name, symbol]) => [
        name,
        koffi.address(library.symbol(`ompi_mpi_${symbol}`)),
      ]);
      const calls = Object.entries(SIGNATURES).map(([name, letters]) => [
        name,
        library.func(
          `MPI_${name}`,
          'int',
          [...letters].map((letter) => TYPES[letter]),
        ),
      ]);
      return Object.fromEntries([...handles, ...calls]);
    } catch (error) {
      reasons.push((error as Error).message);
    }
  }
  throw new InputError(
    `--mpi needs Open MPI, which could not be loaded (${reasons[0]}). Install it, as with "apt install openmpi-bin", or ` +
      'load its module, or put the path of its libmpi in MARCHLINE_LIBMPI.',
  );
}
