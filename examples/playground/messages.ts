/** What the page and the worker tell each other. */
import type { Frame } from '../../browser/live/frame.js';
import type { Draft, Place } from './draft.js';

export type Request = { readonly kind: 'run'; readonly draft: Draft } | { readonly kind: 'drawn' };

export type Ending =
  | { readonly kind: 'finished'; readonly seconds: number; readonly warnings: string[] }
  | { readonly kind: 'failed'; readonly message: string; readonly warnings: string[] }
  | { readonly kind: 'refused'; readonly message: string; readonly place: Place | undefined };

export type Report = { readonly kind: 'frame'; readonly frame: Frame } | Ending;
