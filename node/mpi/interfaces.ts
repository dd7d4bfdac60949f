/** The two binary interfaces of MPI. They have the same calls, but other handles and constants. */

export type Handle = bigint | number;
/** Where calls write handles. */
export type Slots = BigUint64Array | Int32Array;

export type Constants = Record<'world' | 'byte' | 'double' | 'sum' | 'max', Handle>;

export interface Interface {
  /** The names of its library, in the order in which they are tried. */
  readonly files: readonly string[];
  /** A symbol that only its libraries have. */
  readonly mark: string;
  /** The C type of a handle. */
  readonly handle: string;
  readonly anySource: number;
  slots(count: number): Slots;
  constants(addressOf: (symbol: string) => bigint): Constants;
}

export const ANY_TAG = -1;

/** Handles are the addresses of objects in the library. */
export const OPEN_MPI: Interface = {
  files: ['libmpi.so.40', 'libmpi.so', 'libmpi.40.dylib', '/opt/homebrew/lib/libmpi.dylib'],
  mark: 'ompi_mpi_comm_world',
  handle: 'uintptr_t',
  anySource: -1,
  slots: (count) => new BigUint64Array(count),
  constants: (addressOf) => ({
    world: addressOf('ompi_mpi_comm_world'),
    byte: addressOf('ompi_mpi_byte'),
    double: addressOf('ompi_mpi_double'),
    sum: addressOf('ompi_mpi_op_sum'),
    max: addressOf('ompi_mpi_op_max'),
  }),
};

/** Handles are fixed integers. Intel MPI, MVAPICH and Cray MPICH share this interface. */
export const MPICH: Interface = {
  files: ['libmpi.so.12', 'libmpich.so.12', 'libmpi.12.dylib', 'libmpich.so'],
  mark: 'MPIR_Dup_fn',
  handle: 'int',
  anySource: -2,
  slots: (count) => new Int32Array(count),
  constants: () => ({
    world: 0x44000000,
    byte: 0x4c00010d,
    double: 0x4c00080b,
    sum: 0x58000003,
    max: 0x58000001,
  }),
};
