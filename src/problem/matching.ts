/**
 * Gives as many slots as possible an item that fits, each item to one slot, by augmenting paths. Earlier slots
 * are served first. Returns the item of each slot, or -1.
 */
export function match(slots: number, items: number, fits: (slot: number, item: number) => boolean): number[] {
  const holders: number[] = Array(items).fill(-1);
  const serve = (slot: number, tried: Set<number>): boolean => {
    const candidates = [...holders.keys()].filter((item) => fits(slot, item));
    const item =
      candidates.find((candidate) => holders[candidate] < 0) ??
      candidates.find(
        (candidate) => !tried.has(candidate) && serve(holders[candidate], tried.add(candidate)),
      );
    if (item !== undefined) holders[item] = slot;
    return item !== undefined;
  };
  for (let slot = 0; slot < slots; slot++) serve(slot, new Set());
  return Array.from({ length: slots }, (_, slot) => holders.indexOf(slot));
}
