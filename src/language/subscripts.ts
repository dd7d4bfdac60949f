/** Reads names such as u_xx, u_xt, T_n and u_thetatheta. */

/** The suffix as a row of the given variables, of which longer ones are tried first. */
function spelled(
  suffix: string,
  variables: readonly string[],
  dead = new Set<number>(),
): string[] | undefined {
  if (suffix === '') return [];
  if (dead.has(suffix.length)) return undefined;
  for (const variable of variables) {
    const rest = suffix.startsWith(variable) && spelled(suffix.slice(variable.length), variables, dead);
    if (rest) return [variable, ...rest];
  }
  dead.add(suffix.length);
  return undefined;
}

const LONGEST_SUFFIX = 200;

/** What is differentiated, and by which variables; nothing if the name has no such form. */
export function subscriptsOf(
  name: string,
  variables: readonly string[],
  isStem: (stem: string) => boolean,
): [stem: string, variables: string[]] | undefined {
  const longestFirst = variables.toSorted((a, b) => b.length - a.length);
  const first = Math.max(0, name.length - LONGEST_SUFFIX);
  for (let at = name.lastIndexOf('_'); at > first; at = name.lastIndexOf('_', at - 1)) {
    const found = spelled(name.slice(at + 1), longestFirst);
    if (found?.length && isStem(name.slice(0, at))) return [name.slice(0, at), found];
  }
  return undefined;
}
