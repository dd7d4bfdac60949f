/** What to say of a name that has no meaning. */
import { listed, show, suggestion } from '../core/check.js';
import { Misuse } from './misuse.js';
import type { Vocabulary } from './vocabulary.js';
import { COMPLEX_WORDS } from './words.js';

export const NOISE_IN_TIME =
  'Noise in time is not served. For a random field in space, write noise(length); for a random forcing, give one sample of it as a table of t.';

/** For the words of other programs, and for what is not served. */
const ELSEWHERE: ReadonlyMap<string, string> = new Map([
  ...['dW', 'dB', 'rand', 'randn', 'random', 'wiener', 'whitenoise', 'white_noise'].map(
    (name) => [name, NOISE_IN_TIME] as const,
  ),
  ...['curl', 'cross', 'rot'].map((name) => [name, 'Write out its components, as in v_x - u_y.'] as const),
  ...['laplace', 'laplacian', 'del2', 'Δ'].map((name) => [name, 'Write lap(u).'] as const),
  ...['norm', 'mag'].map((name) => [name, 'Write abs(v).'] as const),
  ['noise', 'Write noise(length). Noise in time is not served.'],
  ['ln', 'Did you mean "log"?'],
]);

function hintFor(name: string, { complex }: Vocabulary, known: readonly string[]): string {
  const fixed =
    !complex && COMPLEX_WORDS.includes(name) ? 'For complex fields, set complex: true.' : ELSEWHERE.get(name);
  return fixed ? `${fixed} ` : suggestion(name, known);
}

export function unknownFunction(name: string, vocabulary: Vocabulary, words: readonly string[]): Misuse {
  return new Misuse(
    `unknown function ${show(name)}`,
    `${hintFor(name, vocabulary, words)}Your own functions go under "functions".`,
  );
}

export function unknownValue(name: string, vocabulary: Vocabulary, values: readonly string[]): Misuse {
  const { fields, scalars, axes, parameters, definitions } = vocabulary;
  const suffixes = ['t', ...axes.flatMap((axis) => [axis, axis + axis])];
  const derivatives = fields.flatMap((stem) => suffixes.map((suffix) => `${stem}_${suffix}`));
  const known = [...parameters.keys(), ...definitions.keys(), ...values, ...derivatives];
  const hint = name === 'e' ? 'For powers of e, write exp(...). ' : hintFor(name, vocabulary, known);
  const declared = `Parameters: ${listed([...parameters.keys()]) || 'none'}. Fields: ${listed([...fields, ...scalars]) || 'none'}.`;
  return new Misuse(`unknown name ${show(name)}`, hint + declared);
}
