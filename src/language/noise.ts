/** The word noise(length). Each place in a text where it stands has a field of its own. */
import { volume } from '../core/shape.js';
import { constantValue, type Expression, known, scaled, sum } from '../equation/expression.js';
import { hashOf } from '../equation/noise/random.js';
import { Spline } from '../equation/noise/spline.js';
import { countsFor, randomWaves, wavesAcross } from '../equation/noise/waves.js';
import { contains } from '../equation/traverse.js';
import { embeddingOf } from './embedding.js';
import { NOISE_IN_TIME } from './hints.js';
import { Misuse } from './misuse.js';
import type { Source, Span } from './source.js';
import type { Vocabulary } from './vocabulary.js';

/** Where the domain has ends, the field's period is so many wavelengths longer, so that the ends are not alike. */
const PADDING = 3;
/** The spline takes 8 bytes for each. */
const MOST_NODES = 2 ** 25;
const REMEDY = 'Write noise(length), with the shortest wavelength as a positive number.';

/** Spaces in a text do not change which field is meant, nor do the other texts. */
function occurrenceOf({ text, label }: Source, { start }: Span, { fields }: Vocabulary): string {
  const earlier = text.slice(0, start).match(/\bnoise\s*\(/g) ?? [];
  return `${['initial', 'guess'].includes(label) ? `${label}.${fields[0]}` : label} ${earlier.length}`;
}

function lengthOf(args: readonly Expression[], { axes }: Vocabulary): number {
  if (axes.length === 0 || args.length === 0 || args.some((arg) => contains(arg, 'time')))
    throw new Misuse(args.length === 0 ? 'noise without a length' : 'noise in time', NOISE_IN_TIME);
  if (args.length > 1) throw new Misuse(`noise takes 1 argument, not ${args.length},`, REMEDY);
  const length = constantValue(args[0]);
  if (length !== undefined && length > 0 && length < Infinity) return length;
  throw new Misuse(
    length === undefined ? 'noise of a length that varies' : `noise of length ${length}`,
    REMEDY,
  );
}

export class Noise {
  /** A text may be read more than once, as a condition for all ends is. */
  private readonly made = new Map<string, Expression>();

  constructor(private readonly vocabulary: Vocabulary) {}

  at(source: Source, span: Span, args: readonly Expression[]): Expression {
    const length = lengthOf(args, this.vocabulary);
    const occurrence = occurrenceOf(source, span, this.vocabulary);
    const key = `${occurrence} ${length}`;
    const field = this.made.get(key) ?? this.draw(occurrence, length);
    this.made.set(key, field);
    return field;
  }

  private draw(occurrence: string, length: number): Expression {
    const { sides, images } = embeddingOf(this.vocabulary);
    const periods = sides.map((side) => side.length + (side.periodic ? 0 : PADDING * length));
    const waves = wavesAcross(periods, length);
    if (Math.max(...waves) < 1)
      throw new Misuse(
        `noise of length ${length}, which no wave of this periodic domain has,`,
        `Give a length of at most ${Math.max(...periods)}.`,
      );
    if (volume(countsFor(waves)) > MOST_NODES)
      throw new Misuse(
        `noise with ${waves.map(Math.ceil).join(' × ')} wavelengths across the domain`,
        'That is too many to hold. Give a greater length.',
      );
    const hash = hashOf(`${this.vocabulary.seed ?? 0} ${occurrence}`);
    const spline = new Spline('noise', randomWaves(periods, length, hash));
    return scaled(images.length ** -0.5, sum(images.map((point) => known(spline, point))));
  }
}
