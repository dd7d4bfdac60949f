/** Checkpoints: a line that names the format, a line of JSON, the unknowns, and a checksum. docs/files.md has the layout. */

import { createHash } from 'node:crypto';
import { InputError } from '../src/core/errors.js';
import { Problem } from '../src/core/problem.js';
import { countedResolution, type Resolution } from '../src/core/resolution.js';
import { replaceFile } from './files.js';
import { readBytes } from './input/text.js';

const MAGIC = 'marchline checkpoint ';
const VERSION = 1;
const CHECKSUM_BYTES = 32;

export interface Checkpoint {
  readonly t: number;
  readonly y: Float64Array;
  /** Missing where the space has only one. */
  readonly resolution?: Resolution;
  /** Where the run that wrote it was to end. */
  readonly end: number;
}

const sha256 = (data: string | Buffer): Buffer => createHash('sha256').update(data).digest();

export function fingerprintOf(problem: Problem): string {
  return sha256(Problem.modelOf(problem).description.identity()).toString('hex');
}

/** A reader sees the old file or the new one, whole, even if the process or the machine dies. */
export function writeCheckpoint(path: string, fingerprint: string, { t, y, end }: Checkpoint): void {
  const head = `${MAGIC}${VERSION}\n${JSON.stringify({ fingerprint, t, end, unknowns: y.length })}\n`;
  const bytes = Buffer.alloc(head.length + 8 * y.length + CHECKSUM_BYTES);
  let at = bytes.write(head);
  for (const value of y) at = bytes.writeDoubleLE(value, at);
  sha256(bytes.subarray(0, at)).copy(bytes, at);
  // One name for the unfinished file, so that killed runs do not pile them up.
  replaceFile(path, bytes, `${path}.partial`);
}

/** Format 1 has only the number of unknowns. Of its spaces, Chebyshev alone has more than one resolution. */
function resolutionOf(problem: Problem, unknowns: number): Resolution | undefined {
  const { description, fields } = Problem.modelOf(problem);
  if (description.space !== 'chebyshev') return undefined;
  return countedResolution('chebyshev', [unknowns / fields.length], fields.length);
}

export function readCheckpoint(path: string, problem: Problem): Checkpoint {
  const bytes = readBytes(path);
  const start = bytes.toString('latin1', 0, 40);
  if (!start.startsWith(MAGIC) && !MAGIC.startsWith(start))
    throw new InputError(`${path} is not a marchline checkpoint.`);
  const version = Number.parseInt(start.slice(MAGIC.length), 10);
  if (version > VERSION)
    throw new InputError(
      `${path} has checkpoint format ${version}, from a later marchline. Upgrade to read it.`,
    );
  const body = bytes.subarray(0, Math.max(0, bytes.length - CHECKSUM_BYTES));
  if (!sha256(body).equals(bytes.subarray(body.length))) {
    throw new InputError(
      `the checkpoint ${path} is truncated or damaged. Resume from another, or start again.`,
    );
  }
  const from = body.indexOf('\n') + 1;
  const to = body.indexOf('\n', from) + 1;
  const header = JSON.parse(body.toString('utf8', from, to));
  if (header.fingerprint !== fingerprintOf(problem)) {
    throw new InputError(
      `the checkpoint ${path} belongs to a different problem: its equations, parameters, data or space differ. Resume ` +
        'with those that wrote it; only the end time, the method, the tolerances and the outputs may change.',
    );
  }
  return {
    t: header.t,
    end: header.end,
    resolution: resolutionOf(problem, header.unknowns),
    y: new Float64Array(header.unknowns).map((_, i) => body.readDoubleLE(to + 8 * i)),
  };
}
