/** Finds the unknowns of a spec, and the initial data of each. */
import { expected, isRecord, listed, show, unknownName } from '../core/check.js';
import { InputError } from '../core/errors.js';
import { AXIS_NAMES } from '../core/state.js';
import { type Source, textError } from '../language/source.js';
import { subscriptsOf } from '../language/subscripts.js';
import { canonicalName, type Token, tokenize } from '../language/tokens.js';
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

/** The names that the texts of a boundary value problem differentiate, as u' or u_x, and that the spec does not declare. */
export function differentiatedNames(sources: readonly Source[], axis: string, spec: TextSpec): string[] {
  const declared = declaredNames(spec);
  const names = sources.flatMap((source) =>
    tokenize(source).flatMap(({ kind, text }, i, tokens) => {
      if (kind !== 'name' || declared.includes(text)) return [];
      return tokens[i + 1].text === "'" ? [text] : (subscriptsOf(text, [axis], () => true)?.[0] ?? []);
    }),
  );
  return [...new Set(names)].filter((name) => !declared.includes(name));
}

/** For each token, the number of dt(...) around it. */
function depthsInDt(tokens: readonly Token[]): number[] {
  const open: boolean[] = [];
  let depth = 0;
  return tokens.map(({ text }, i) => {
    if (text === '(') open.push(tokens[i - 1]?.text === 'dt');
    if (text === '(' && open.at(-1)) depth++;
    if (text === ')' && open.pop()) depth--;
    return depth;
  });
}

/** How often the texts differentiate in time, at most, each name that the spec does not declare. Those with none are left out. */
export function timeOrders(
  sources: readonly Source[],
  axes: readonly string[],
  spec: TextSpec,
): Map<string, number> {
  const declared = declaredNames(spec);
  const known = [...declared, ...axes, 't', 'pi', ...(spec.complex ? ['i'] : [])];
  const orders = new Map<string, number>();
  for (const tokens of sources.map(tokenize)) {
    const depths = declared.includes('dt') ? [] : depthsInDt(tokens);
    for (const [i, { kind, text }] of tokens.entries()) {
      if (kind !== 'name' || declared.includes(text)) continue;
      const [stem, variables] = subscriptsOf(text, [...axes, 't', ...AXIS_NAMES], () => true) ?? [text, []];
      let primes = 0;
      while (tokens[i + 1 + primes].text === "'") primes++;
      // A name such as "c_x" with a prime is a field of that name.
      const [name, own] = primes > 0 ? [text, primes] : [stem, variables.filter((one) => one === 't').length];
      const around = tokens[i + 1].text === '(' || known.includes(name) ? 0 : (depths[i] ?? 0);
      if (own + around > (orders.get(name) ?? 0) && !declared.includes(name)) orders.set(name, own + around);
    }
  }
  return orders;
}

/** With `complex`, the keys psi_re and psi_im give one field together. */
function joined(entries: readonly (readonly [string, unknown])[], complex: boolean | undefined): Given[] {
  const table = new Map(entries);
  return entries.flatMap(([key]): Given[] => {
    const name = key.replace(/_(re|im)$/, '');
    const keys = partNames(name, true);
    const paired = complex && name !== key && keys.every((part) => table.has(part));
    if (complex && name !== key && !paired && !table.has(`${key}_re`))
      throw new InputError(
        `initial.${key} is one part of ${name}. Give both ${keys.join(' and ')}, or ${name} alone.`,
      );
    if (paired && key === keys[1]) return [];
    const parts = (paired ? keys : [key]).map((part) => [table.get(part), `initial.${part}`] as const);
    return [{ name: paired ? name : key, parts }];
  });
}

/** Refuses data that are given twice, and those that lack a rate between two others or the unknown that an equation gives. */
function checked(given: Given[], spec: Spec, equations: readonly Source[], axes: readonly string[]): Given[] {
  const names = given.map(({ name }) => unknownsName(name));
  const seen = new Map<string, string>();
  const orders = names.map((name) => timeOrder(name, names));
  for (const [i, order] of orders.entries()) {
    const [[, label]] = given[i].parts;
    const earlier = seen.get(`${order}`);
    if (earlier && (order[1] > 0 || spec.complex))
      throw new InputError(`${label} gives the same data as ${earlier}. Drop one.`);
    seen.set(`${order}`, label);
  }
  const gap = names.find((_, i) => orders[i][1] > 1 && !seen.has(`${[orders[i][0], orders[i][1] - 1]}`));
  if (gap)
    throw new InputError(
      `initial.${gap} is given, but not ${gap.slice(0, -1)}. Give each time derivative below the highest.`,
    );
  const known = new Set([...names, ...declaredNames(spec), ...axes, 't', 'pi']);
  for (const source of equations.length > names.length - orders.filter(([, count]) => count > 0).length
    ? equations
    : []) {
    const [first, second] = tokenize(source);
    if (
      first.kind !== 'name' ||
      !['=', "'"].includes(second.text) ||
      known.has(first.text) ||
      first.text.includes('_')
    )
      continue;
    const remedy = `If ${first.text} is an unknown, add it to initial; for a constraint, a guess such as 0 will do. If it only names an expression, move it to definitions.`;
    throw textError(source, first, `unknown name ${show(first.text)}`, remedy);
  }
  return given;
}

/** The one unknown of a lone equation: the first name that has a time derivative, there or through a definition. */
function loneName(spec: Spec, equations: readonly Source[], axes: readonly string[]): string | undefined {
  const [first] = timeOrders(equations, axes, spec).keys();
  if (first !== undefined || !/\bdt\s*\(|_t\b/.test(equations[0].text)) return first;
  const definitions = Object.entries(isRecord(spec.definitions) ? spec.definitions : {}).map(
    ([name, text]) => ({ text: `${text}`, label: `definitions.${name}` }),
  );
  // Read on their own first, so that a mistake is marked in the text as it was typed.
  for (const definition of definitions) tokenize(definition);
  const [inner] = timeOrders(
    definitions.map((one) => ({ ...one, text: `dt(${one.text})` })),
    axes,
    spec,
  ).keys();
  return inner;
}

export function givenUnknowns(spec: Spec, equations: readonly Source[], axes: readonly string[]): Given[] {
  const { initial } = spec;
  if (equations.length === 0) throw expected('equations', 'at least one equation', []);
  if (isRecord(initial) && !isNdArray(initial))
    return checked(joined(Object.entries(initial), spec.complex), spec, equations, axes);
  if (initial === undefined) throw expected('initial', 'a number, text, a function or an ndarray', initial);
  if (equations.length > 1) {
    const names = listed([...timeOrders(equations, axes, spec).keys()]);
    throw new InputError(`initial must name each of the fields (${names}), as { u: ..., v: ... }`);
  }
  const name = loneName(spec, equations, axes);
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
      `${unknownName('name', stranger, names, 'scalars').message} Give ${show(stranger)} a first guess in initial.`,
    );
  if (names.every((name) => marked.has(name)) && marked.size > 0)
    throw new InputError(
      'scalars lists every unknown, so none depends on space. Take the fields out of it, or use ode.',
    );
  for (const tokens of equations.map(tokenize))
    for (const [i, { text }] of tokens.entries()) if (tokens[i + 1]?.text === "'") marked.add(text);
  const found = given.filter((_, i) => marked.has(timeOrder(names[i], names)[0]));
  // With no field left, the primes are mistakes, which the scope will mark.
  return found.length < given.length ? found : [];
}
