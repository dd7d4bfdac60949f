/** Says, once for each cause, that plain JavaScript runs where WebAssembly SIMD should. */

const said = new Set<string>();
let say = (notice: string): void => console.warn(`Warning: ${notice}`);

export function noteSlowPath(notice: string): void {
  if (said.has(notice)) return;
  said.add(notice);
  say(notice);
}

/** For one of many threads, which would each say the same. */
export function divertNotices(listener: (notice: string) => void): void {
  say = listener;
}
