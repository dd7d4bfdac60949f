/** Which fields borrow conditions from which, and where. */
import type { Evolution } from './evolution.js';

export interface Borrowing {
  readonly from: number;
  readonly to: number;
  /** By axis and side, whether the loan holds there. */
  readonly ends: readonly (readonly boolean[])[];
}

/** One for each field that borrows. */
export function borrowingsOf({ fields, conditions, domain }: Evolution): Borrowing[] {
  return fields.flatMap((_, to) => {
    const lent = conditions.filter(({ loan }) => loan?.to === to);
    const ends = domain.map((_, axis) =>
      [0, 1].map((side) => lent.some((one) => one.axis === axis && one.side === side)),
    );
    const from = lent[0]?.loan?.from;
    return from === undefined ? [] : [{ from, to, ends }];
  });
}
