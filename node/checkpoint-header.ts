/** The line of JSON in a checkpoint, and its checks. A valid checksum does not show that a run wrote it. */
import {
  checkChoice,
  checkFinite,
  checkInteger,
  checkNumbers,
  checkRecord,
  expected,
} from '../src/core/check.js';
import { InputError } from '../src/core/errors.js';
import {
  type AxisMesh,
  countedResolution,
  KINDS,
  type Resolution,
  sameResolution,
} from '../src/core/resolution.js';
import { volume } from '../src/core/shape.js';

export interface Header {
  readonly fingerprint: string;
  readonly t: number;
  readonly end: number;
  readonly unknowns: number;
  /** Format 1 has none. */
  readonly resolution?: Resolution;
}

function checkIncreasing(value: unknown, name: string): number[] {
  const numbers = checkNumbers(value, name);
  if (numbers.length > 1 && numbers.every((number, i) => i === 0 || number > numbers[i - 1])) return numbers;
  throw expected(name, 'two or more increasing numbers', value);
}

function checkAxis(value: unknown, name: string): AxisMesh {
  const given = checkRecord(value, name, ['count', 'faces', 'counts']);
  if (given.faces === undefined)
    return { count: checkInteger(given.count, `${name}.count`, 2, Number.MAX_SAFE_INTEGER) };
  const faces = checkIncreasing(given.faces, `${name}.faces`);
  if (given.counts === undefined) return { faces };
  const counts = checkNumbers(given.counts, `${name}.counts`);
  if (counts.length === faces.length - 1) return { faces, counts };
  throw expected(`${name}.counts`, 'one number for each element', counts);
}

function checkResolution(value: unknown, total: number): Resolution {
  const given = checkRecord(value, 'resolution', ['kind', 'axes', 'offsets', 'scalars']);
  const scalars = checkInteger(given.scalars ?? 0, 'resolution.scalars', 0, total);
  const unknowns = total - scalars;
  const kind = checkChoice(given.kind, 'resolution.kind', KINDS);
  if (!Array.isArray(given.axes)) throw expected('resolution.axes', 'a list', given.axes);
  const axes = given.axes.map((axis, i) => checkAxis(axis, `resolution.axes[${i}]`));
  const offsets = checkIncreasing(given.offsets, 'resolution.offsets');
  if (offsets[0] !== 0 || offsets.at(-1) !== unknowns || !offsets.every(Number.isInteger))
    throw expected('resolution.offsets', `whole numbers from 0 to ${unknowns}`, offsets);
  const resolution = { kind, axes, offsets };
  const counts = axes.flatMap((axis) => ('count' in axis ? [axis.count] : []));
  const nodes = axes.map((axis) => ('count' in axis ? axis.count : axis.counts?.reduce((a, b) => a + b)));
  const fits =
    kind === 'elements'
      ? counts.length < axes.length &&
        (nodes.every((count) => count !== undefined) ? volume(nodes) === offsets[1] : axes.length === 1)
      : sameResolution(resolution, countedResolution(kind, counts, offsets.length - 1));
  if (fits) return scalars > 0 ? { ...resolution, scalars } : resolution;
  throw new InputError('the kind, the axes and the offsets of its resolution do not agree');
}

/** `bytes` is the room that the file has for the unknowns. The errors do not name the file. */
export function parseHeader(line: string, version: number, bytes: number): Header {
  let data: unknown;
  try {
    data = JSON.parse(line);
  } catch {
    throw new InputError('its second line is not JSON');
  }
  const given = checkRecord(data, 'its second line');
  const { fingerprint } = given;
  if (typeof fingerprint !== 'string') throw expected('fingerprint', 'text', fingerprint);
  const unknowns = checkInteger(given.unknowns, 'unknowns', 1, Number.MAX_SAFE_INTEGER);
  if (8 * unknowns !== bytes) throw new InputError(`it names ${unknowns} unknowns, and holds ${bytes / 8}`);
  return {
    fingerprint,
    t: checkFinite(given.t, 't'),
    end: checkFinite(given.end, 'end'),
    unknowns,
    resolution: version > 1 ? checkResolution(given.resolution, unknowns) : undefined,
  };
}
