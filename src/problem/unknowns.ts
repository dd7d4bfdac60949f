/** Finds the unknowns of a spec, and the initial data of each. */
import { expected, isRecord, listed, show, unknownName } from '../core/check.js';
import { InputError } from '../core/errors.js';
import type { Source } from '../language/source.js';
import { canonicalName, tokenize } from '../language/tokens.js';
import { partNames, timeOrder } from '../language/unknowns.js';
import { isNdArray } from './initial.js';
import { declaredNames, type TextSpec, unknownsName } from './vocabulary.js';

export interface Given {
  readonly name: string;
  /** The data, or those of the real and the imaginary part, each with its place in the spec. */
  readonly parts: readonly (readonly [value: unknown, label: string])[];
}

interface Spec extends TextSpec {
  readonly initial: unknown;
  readonly scalars?: unknown;
}

/** The names that the texts differentiate, as u' or with a subscript of the variable, and that the spec does not declare. */
export function differentiatedNames(sources: readonly Source[], variable: string, spec: TextSpec): string[] {
  const declared = declaredNames(spec);
  const subscript = variable === 't' ? /^(.+)_[xyz]*t[txyz]*$/u : new RegExp(`^(.+)_(?:${variable})+$`, 'u');
  const names = sources.flatMap((source) =>
    tokenize(source).flatMap(({ kind, text }, i, tokens) => {
      if (kind !== 'name' || declared.includes(text)) return [];
      return tokens[i + 1].text === "'" ? [text] : (subscript.exec(text)?.slice(1) ?? []);
    }),
  );
  return [...new Set(names)].filter((name) => !declared.includes(name));
}

/** With `complex`, the keys psi_re and psi_im give one field together. */
function joined(entries: readonly (readonly [string, unknown])[], complex: boolean | undefined): Given[] {
  const table = new Map(entries);
  return entries.flatMap(([key]): Given[] => {
    const name = key.replace(/_(re|im)$/, '');
    const keys = partNames(name, true);
    const paired = complex && name !== key && keys.every((part) => table.has(part));
    if (paired && key === keys[1]) return [];
    const parts = (paired ? keys : [key]).map((part) => [table.get(part), `initial.${part}`] as const);
    return [{ name: paired ? name : key, parts }];
  });
}

/** The one unknown of a lone equation: the name that has a time derivative, or the first that the spec does not declare in dt(...). */
function loneName(
  spec: Spec,
  equations: readonly Source[],
  isKnown: (name: string) => boolean,
): string | undefined {
  const [first] = differentiatedNames(equations, 't', spec);
  const tokens = tokenize(equations[0]);
  const start = tokens.findIndex(({ text }, i) => text === 'dt' && tokens[i + 1].text === '(');
  if (first !== undefined || start < 0) return first;
  const definitions = Object.values(spec.definitions ?? {}).map((text) =>
    tokenize({ text: `${text}`, label: 'definitions' }),
  );
  const bare = [tokens.slice(start), ...definitions].flatMap((list) =>
    list.filter(({ kind }, i) => kind === 'name' && list[i + 1].text !== '('),
  );
  return bare.map(({ text }) => text).find((name) => !isKnown(name) && !name.includes('_'));
}

export function givenUnknowns(spec: Spec, equations: readonly Source[], axes: readonly string[]): Given[] {
  const { initial } = spec;
  if (equations.length === 0) throw expected('equations', 'at least one equation', []);
  if (isRecord(initial) && !isNdArray(initial)) return joined(Object.entries(initial), spec.complex);
  if (initial === undefined) throw expected('initial', 'a number, text, a function or an ndarray', initial);
  if (equations.length > 1) {
    const names = listed(differentiatedNames(equations, 't', spec));
    throw new InputError(`initial must name each of the fields (${names}), as { u: ..., v: ... }`);
  }
  const known = [...declaredNames(spec), ...axes, 't', 'pi', ...(spec.complex ? ['i'] : [])];
  const name = loneName(spec, equations, (one) => known.includes(one));
  if (name !== undefined) return [{ name, parts: [[initial, 'initial']] }];
  throw new InputError(
    'equations[0] has no time derivative. Write it as "u_t = ...", where u names the field.',
  );
}

/** The unknowns of a PDE that depend on time alone: those with a prime, those listed, and their rates. */
export function scalarsAmong(given: readonly Given[], spec: Spec, equations: readonly Source[]): Given[] {
  const { scalars = [] } = spec;
  if (!Array.isArray(scalars) || scalars.some((name) => typeof name !== 'string'))
    throw expected('scalars', 'a list of names', scalars);
  const names = given.map(({ name }) => unknownsName(name));
  const marked = new Set<string>(scalars.map(canonicalName));
  const stranger = [...marked].find((name) => !names.includes(name));
  if (stranger !== undefined)
    throw new InputError(
      `${unknownName('unknown', stranger, names, 'scalars').message} Give ${show(stranger)} a first guess in initial.`,
    );
  for (const tokens of equations.map(tokenize))
    for (const [i, { text }] of tokens.entries()) if (tokens[i + 1]?.text === "'") marked.add(text);
  const found = given.filter((_, i) => marked.has(timeOrder(names[i], names)[0]));
  // With no field left, the primes are mistakes, which the scope will mark.
  return found.length < given.length ? found : [];
}
