/** The boxes in which the problem is typed, and the marks on their mistakes. */
import { byId, element } from '../../browser/elements.js';
import { BOXES, type Box, type Draft, LINE_BOXES, type Place } from './draft.js';

function control(box: Box): HTMLInputElement | HTMLTextAreaElement | HTMLSelectElement {
  return byId(box);
}

/** A textarea cannot style its text, so a copy behind it carries the mark. The copy also sets its height. */
function mirror(box: Box, place?: Place): void {
  const { value, previousElementSibling: copy } = control(box);
  // The space keeps an empty last line open.
  if (!place) copy?.replaceChildren(`${value} `);
  else {
    const mark = element('mark', {}, value.slice(place.start, place.end));
    copy?.replaceChildren(value.slice(0, place.start), mark, `${value.slice(place.end)} `);
  }
}

export function clearMarks(): void {
  for (const box of BOXES) control(box).removeAttribute('aria-invalid');
  for (const box of LINE_BOXES) mirror(box);
}

export function markPlace(place: Place): void {
  control(place.box).setAttribute('aria-invalid', 'true');
  if (LINE_BOXES.some((box) => box === place.box)) mirror(place.box, place);
}

export function readForm(): Draft {
  return Object.fromEntries(BOXES.map((box) => [box, control(box).value])) as Draft;
}

export function fillForm(draft: Draft): void {
  for (const box of BOXES) control(box).value = draft[box];
  clearMarks();
}
