/** What becomes of the earlier result under a name that a command is about to write. */
import { copyFileSync, existsSync, lstatSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { extname } from 'node:path';
import { emptyFile, followLinks, statusOf, writeWhole, writing } from '../files.js';
import { isSeries, seriesOf } from '../output/series.js';
import { withImagesOf } from '../output/vtk.js';
import type { Footprint } from './footprint.js';

/** A link stays, and leads to the next file of that name. */
export function removeEarlier({ earlier }: Footprint): void {
  for (const file of earlier) writing(file, () => rmSync(followLinks(file), { force: true }));
}

/** Files that will be written again are emptied, as the shell's `>` would, and so keep their links and permissions. */
export function clearEarlier(footprint: Footprint): void {
  const { earlier, written } = footprint;
  removeEarlier({ ...footprint, earlier: earlier.filter((file) => !written.includes(file)) });
  for (const file of written) writing(file, () => emptyFile(file));
}

/** The first `NAME.partN` of which no file exists or is about to. */
function freePart(stem: string, endings: readonly string[], coming: ReadonlySet<string>): string {
  for (let part = 1; ; part++) {
    const names = endings.map((ending) => `${stem}.part${part}${ending}`);
    if (!names.some((name) => existsSync(name) || coming.has(followLinks(name))))
      return `${stem}.part${part}`;
  }
}

/** The collection is written first and removed last, so that a failure loses none. */
function moveSeries({ path, earlier }: Footprint, coming: ReadonlySet<string>): string {
  const { stem, collection } = seriesOf(path);
  const endingOf = (file: string): string => file.slice(stem.length);
  const part = freePart(stem, ['.pvd', '.vti', ...earlier.map(endingOf)], coming);
  const isListed = earlier.includes(collection);
  if (isListed) writeWhole(part + endingOf(collection), withImagesOf(readFileSync(collection, 'utf8'), part));
  for (const file of earlier.filter((name) => name !== collection))
    (lstatSync(file).isSymbolicLink() ? copyFileSync : renameSync)(file, part + endingOf(file));
  if (isListed) rmSync(followLinks(collection));
  return part + endingOf(earlier.includes(path) ? path : earlier[0]);
}

/** Behind a link, the file is renamed where it lies. */
function moveFile(path: string, coming: ReadonlySet<string>): string {
  const place = lstatSync(path).isSymbolicLink() ? followLinks(path) : path;
  const extension = extname(place);
  const moved = freePart(place.slice(0, place.length - extension.length), [extension], coming) + extension;
  renameSync(place, moved);
  return moved;
}

/** Renames the earlier result to `NAME.partN.EXT`, if there is one, and returns that. `coming` holds real paths to avoid. */
export function keepEarlier(footprint: Footprint, coming: ReadonlySet<string>): string | undefined {
  const { path, earlier } = footprint;
  if (!earlier.some((file) => statusOf(file)?.size)) return undefined;
  return writing(path, () => (isSeries(path) ? moveSeries(footprint, coming) : moveFile(path, coming)));
}

/** Adds `.earlier` to the name of a file. Returns where it was, and where it is. */
export function hideEarlier(file: string): [place: string, hidden: string] {
  const place = followLinks(file);
  let hidden = `${place}.earlier`;
  for (let count = 2; existsSync(hidden); count++) hidden = `${place}.earlier${count}`;
  renameSync(place, hidden);
  return [place, hidden];
}
