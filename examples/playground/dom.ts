/** Finds the elements of index.html, and names their size. */

export interface Size {
  readonly width: number;
  readonly height: number;
}

export function byId<T extends HTMLElement = HTMLElement>(id: string): T {
  const found = document.getElementById(id);
  if (!found) throw new Error(`the page has no element #${id}`);
  return found as T;
}
