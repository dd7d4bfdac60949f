/** The page: it starts and stops runs, and shows what the worker reports. */

import { byId, element } from '../../browser/elements.js';
import type { Frame } from '../../browser/live/frame.js';
import { Stage } from '../../browser/live/stage.js';
import { METHOD_NAMES } from '../../integrators/registry.js';
import { CATALOG, type ModelName } from '../../models/catalog.js';
import { formatNumber } from '../../node/report/scale.js';
import { BOXES, type Draft, draftOf } from './draft.js';
import { clearMarks, fillForm, markPlace, readForm } from './form.js';
import type { Ending, Report, Request } from './messages.js';

const DIGITS = 6;

const picker = byId<HTMLSelectElement>('model');
const stage = new Stage(byId('stage'), {
  row: byId('scales'),
  logTime: byId('log-time'),
  logValues: byId('log-values'),
});
let worker: Worker | undefined;

function setStatus(text: string): void {
  byId('status').textContent = text;
  byId<HTMLButtonElement>('stop').disabled = worker === undefined;
}

function stop(status: string): void {
  worker?.terminate();
  worker = undefined;
  setStatus(status);
}

function showNumbers({ t, end, steps, unknowns, fields, middle, readings }: Frame): void {
  byId<HTMLProgressElement>('progress').value = t / end;
  byId('clock').textContent = `t = ${formatNumber(t, DIGITS)}`;
  byId('work').textContent = `steps: ${steps}, unknowns: ${unknowns}`;
  const point = middle.length > 0 ? `(${middle.map((value) => formatNumber(value)).join(', ')})` : '';
  byId('readings').replaceChildren(
    ...fields.map((name, i) => element('span', {}, `${name}${point} = ${formatNumber(readings[i], DIGITS)}`)),
  );
}

function conclude(ending: Ending, draft: Draft): void {
  const notes = byId('notes');
  if (ending.kind === 'finished') stop(`Finished, with ${ending.seconds.toFixed(2)} s of computing`);
  else {
    stop(ending.kind === 'failed' ? 'Failed' : 'The input needs a change');
    notes.append(element('p', { className: `error ${ending.kind}` }, ending.message));
  }
  if (ending.kind !== 'refused') {
    notes.append(
      ...ending.warnings.map((text) => element('p', { className: 'warning' }, `Warning: ${text}`)),
    );
    return;
  }
  // The place would be wrong in text that was edited since the run began.
  const present = readForm();
  if (ending.place && BOXES.every((box) => present[box] === draft[box])) markPlace(ending.place);
}

function run(): void {
  worker?.terminate();
  const own = new Worker('worker.js', { type: 'module' });
  const ask = (request: Request): void => own.postMessage(request);
  const draft = readForm();
  let first = true;
  own.onmessage = ({ data }: MessageEvent<Report>): void => {
    if (worker !== own) return;
    if (data.kind !== 'frame') {
      conclude(data, draft);
      return;
    }
    // The old picture stays until there is a new one, so that a typo does not wipe it.
    if (first) stage.begin(data.frame);
    else stage.advance(data.frame);
    first = false;
    showNumbers(data.frame);
    requestAnimationFrame(() => ask({ kind: 'drawn' }));
  };
  own.onerror = ({ message }: ErrorEvent): void => {
    const cause = message ?? 'The solver could not be loaded. Is the playground still being served?';
    if (worker === own) conclude({ kind: 'failed', message: cause, warnings: [] }, draft);
  };
  worker = own;
  clearMarks();
  byId('notes').replaceChildren();
  setStatus('Running');
  ask({ kind: 'run', draft });
}

function pickModel(): void {
  const name = picker.value as ModelName;
  byId('summary').textContent = CATALOG[name].summary;
  // These span so many decades that linear axes would hide most of them.
  byId<HTMLInputElement>('log-time').checked = name === 'robertson';
  byId<HTMLInputElement>('log-values').checked = name === 'robertson' || name === 'oregonator';
  fillForm(draftOf(name));
  run();
}

picker.append(...Object.keys(CATALOG).map((name) => new Option(name)));
byId('method').append(...METHOD_NAMES.map((name) => new Option(name)));
picker.addEventListener('change', pickModel);
byId('stop').addEventListener('click', () => stop('Stopped'));
byId('problem').addEventListener('input', clearMarks);
byId('problem').addEventListener('submit', (event) => {
  event.preventDefault();
  run();
});
addEventListener('keydown', (event) => {
  if (event.key !== 'Enter' || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  run();
});
pickModel();
