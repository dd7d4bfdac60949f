/** Turns the source and the options of a sweep into plain data, since nothing else can cross to a worker. */
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import ndarray, { type NdArray } from 'ndarray';
import { expected, isRecord } from '../../src/core/check.js';
import { InputError } from '../../src/core/errors.js';
import { Problem } from '../../src/core/problem.js';
import { namesFile, type Spec } from '../input/source.js';
import { readText } from '../input/text.js';
import type { SweepSource } from './options.js';

export interface PortableSource {
  readonly given: string | Spec;
  /** What a file held when the sweep began, so that it may be edited meanwhile. */
  readonly text?: string;
  readonly isModule?: boolean;
}

const MODULE = /\.[cm]?[jt]s$/i;

/** The place of the first function inside a value. */
function findFunction(value: unknown, place: string): string | undefined {
  if (typeof value === 'function') return place;
  if (!isRecord(value) && !Array.isArray(value)) return undefined;
  for (const [key, item] of Object.entries(value)) {
    const found = findFunction(item, `${place}.${key}`);
    if (found) return found;
  }
  return undefined;
}

/** A copy, so that the caller may go on to change the original. */
export function portable<Value>(value: Value, name: string, remedy: string): Value {
  const place = findFunction(value, name);
  if (place === undefined) return structuredClone(value);
  throw new InputError(`${place} is a function, which cannot cross to a worker. ${remedy}`);
}

function pathOf(given: string | URL): string {
  if (typeof given === 'string' && !given.startsWith('file:')) return given;
  try {
    return fileURLToPath(given);
  } catch {
    throw expected('the URL of the source', 'that of a local file', String(given));
  }
}

export function portableSource(source: SweepSource): PortableSource {
  if (typeof source === 'string' || source instanceof URL) {
    const given = pathOf(source);
    if (!namesFile(given)) return { given };
    return { text: readText(given), given: resolve(given), isModule: MODULE.test(given) };
  }
  const remedy =
    'Give the path of a problem file, or of a module whose default export takes the parameters and returns the problem.';
  const spec = source instanceof Problem ? Problem.modelOf(source).description.spec : source;
  if (isRecord(spec)) return { given: portable(spec as unknown as Spec, 'spec', remedy) };
  if (typeof spec === 'function') portable(spec, 'the source', remedy);
  throw expected(
    'the source',
    "a model's name, the path of a problem file or a module, a spec or a problem",
    source,
  );
}

/** An ndarray crosses without its methods. */
function revived(value: unknown): unknown {
  if (!isRecord(value)) return value;
  if (!Array.isArray(value.stride) || !Array.isArray(value.shape))
    return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, revived(item)]));
  const { data, shape, stride, offset } = value as unknown as NdArray;
  return ndarray(data, shape, stride, offset);
}

export function restoredSpec(spec: Spec): Spec {
  return { ...spec, initial: revived(spec.initial) } as Spec;
}
