/** Checks of users' input. Each error shows the value given and the one expected. */
import { InputError } from './errors.js';

const SHOWN_CHARACTERS = 60;
const LISTED_NAMES = 20;

/** A short rendering of any value, for a message. */
export function show(value: unknown, depth = 0): string {
  if (typeof value === 'string') {
    return JSON.stringify(value.length > SHOWN_CHARACTERS ? `${value.slice(0, SHOWN_CHARACTERS)}…` : value);
  }
  if (typeof value === 'function') return 'a function';
  if (Array.isArray(value)) {
    if (depth > 1) return '[…]';
    const items = value.slice(0, 6).map((item) => show(item, depth + 1));
    return `[${items.join(', ')}${value.length > items.length ? ', …' : ''}]`;
  }
  return typeof value === 'object' && value !== null ? 'an object' : String(value);
}

/** "1 condition", "2 conditions". */
export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

export function listed(names: readonly string[]): string {
  return names.slice(0, LISTED_NAMES).join(', ') + (names.length > LISTED_NAMES ? ', …' : '');
}

/** Edit distance, in which swapping two neighbours counts as one edit. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const replace = rows[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1);
      row[j] = Math.min(replace, rows[i - 1][j] + 1, row[j - 1] + 1);
      if (a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] && i > 1 && j > 1) {
        row[j] = Math.min(row[j], rows[i - 2][j - 2] + 1);
      }
    }
    rows.push(row);
  }
  return rows[a.length][b.length];
}

/** `Did you mean "nu"? `, or nothing if no known name is near. Earlier names win ties. */
export function suggestion(name: string, known: readonly string[]): string {
  let nearest: string | undefined;
  let bound = Math.floor(name.length / 3) + 2;
  for (const candidate of name.length > SHOWN_CHARACTERS ? [] : known) {
    if (Math.abs(candidate.length - name.length) >= bound) continue;
    const distance = editDistance(name.toLowerCase(), candidate.toLowerCase());
    if (distance < bound) [nearest, bound] = [candidate, distance];
  }
  return nearest === undefined ? '' : `Did you mean ${show(nearest)}? `;
}

export function unknownName(
  kind: string,
  name: unknown,
  known: readonly string[],
  where?: string,
): InputError {
  const hint = typeof name === 'string' ? suggestion(name, known) : '';
  const place = where === undefined ? '' : ` in ${where}`;
  const choices = known.length > 0 ? `Known: ${listed(known)}.` : 'There are none.';
  return new InputError(`unknown ${kind} ${show(name)}${place}. ${hint}${choices}`);
}

export function expected(name: string, what: string, value: unknown): InputError {
  if (value === undefined) return new InputError(`${name} is missing: it must be ${what}`);
  return new InputError(`${name} must be ${what}, not ${show(value)}`);
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]';
}

export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
}

/** An object, with no key outside `keys` where those are given. */
export function checkRecord(value: unknown, name: string, keys?: readonly string[]): Record<string, unknown> {
  if (!isRecord(value)) throw expected(name, 'an object', value);
  const stranger = keys && Object.keys(value).find((key) => !keys.includes(key));
  if (keys && stranger !== undefined) throw unknownName('key', stranger, keys, name);
  return value;
}

export function checkFinite(value: unknown, name: string): number {
  if (typeof value === 'number' && Number.isFinite(value)) return value;
  throw expected(name, 'a finite number', value);
}

export function checkPositive(value: unknown, name: string): number {
  if (typeof value === 'number' && value > 0 && value < Infinity) return value;
  throw expected(name, 'a positive, finite number', value);
}

export function checkNonNegative(value: unknown, name: string): number {
  if (typeof value === 'number' && value >= 0 && value < Infinity) return value;
  throw expected(name, 'a finite number, zero or more', value);
}

export function checkInteger(value: unknown, name: string, low: number, high: number): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= low && value <= high) return value;
  const range = high < Number.MAX_SAFE_INTEGER ? `from ${low} to ${high}` : `of at least ${low}`;
  throw expected(name, `a whole number ${range}`, value);
}

export function checkBoolean(value: unknown, name: string): boolean {
  if (typeof value === 'boolean') return value;
  throw expected(name, 'true or false', value);
}

export function checkFunction<F>(value: F, name: string): F {
  if (typeof value === 'function') return value;
  throw expected(name, 'a function', value);
}

export function checkChoice<T extends string>(value: unknown, name: string, choices: readonly T[]): T {
  const choice = choices.find((candidate) => candidate === value);
  if (choice === undefined) throw unknownName(name, value, choices);
  return choice;
}

export function checkNumbers(value: unknown, name: string): number[] {
  if (!isList(value)) throw expected(name, 'a list of numbers', value);
  return Array.from(value, (item, index) => checkFinite(item, `${name}[${index}]`));
}

/** Two finite numbers a finite distance apart. */
export function checkPair(value: unknown, name: string, form: string): [number, number] {
  if (!isList(value) || value.length !== 2) throw expected(name, `two numbers, ${form}`, value);
  const [first, second] = checkNumbers(value, name);
  checkFinite(second - first, `the length of ${name}`);
  return [first, second];
}

/** Runs a check only if the value is given. */
export function optional<V, T>(value: V, name: string, check: (value: V, name: string) => T): T | undefined {
  return value === undefined ? undefined : check(value, name);
}
