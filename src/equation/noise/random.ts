/** Random numbers that are a function of some whole numbers, so that none depends on which others were drawn. */

/** Mixes a word into a hash, by the finalizer of MurmurHash3. */
export function mixed(hash: number, word: number): number {
  let h = (Math.imul(hash, 0x9e3779b1) + word + 0x7f4a7c15) | 0;
  h = Math.imul(h ^ (h >>> 16), 0x85ebca6b);
  h = Math.imul(h ^ (h >>> 13), 0xc2b2ae35);
  return (h ^ (h >>> 16)) >>> 0;
}

export function hashOf(text: string): number {
  return [...text].reduce((hash, letter) => mixed(hash, letter.codePointAt(0) as number), 0);
}

/** A standard normal number, by the method of Box and Muller. */
export function normal(hash: number): number {
  const radius = Math.sqrt(-2 * Math.log((mixed(hash, 1) + 0.5) / 2 ** 32));
  return radius * Math.cos((2 * Math.PI * mixed(hash, 2)) / 2 ** 32);
}
