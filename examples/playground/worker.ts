/** Runs one problem off the page's thread, slowly enough to watch. The page stops it by ending the worker. */
import { InputError, type Solution, SolveError, solve, steps } from 'marchline';
import { Camera } from './camera.js';
import type { Draft } from './draft.js';
import type { Ending, Report, Request } from './messages.js';
import { locate } from './places.js';
import { type Job, Reader } from './reader.js';

/** A run is stretched to last at least this long. */
const WATCH_MILLISECONDS = 3000;
const FRAME_MILLISECONDS = 25;
/** Left alone, a smooth problem takes ten steps, which would look like a slide show. */
const FEWEST_STEPS = 100;

/** No frame is sent while the page is busy with the last, so that messages cannot pile up. */
let pageIsReady = true;

function report(message: Report): void {
  postMessage(message);
}

function send(camera: Camera): void {
  pageIsReady = false;
  report({ kind: 'frame', frame: camera.frame() });
}

function sleep(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

async function play({ problem, end, options, geometry }: Job): Promise<Solution> {
  const run = steps(problem, { ...options, tspan: [0, end], maxStep: end / FEWEST_STEPS });
  // `steps` starts with the state after the first step, so the initial one comes from an empty run.
  const camera = new Camera(solve(problem, { ...options, tspan: [0, 0] }).final, end, geometry);
  send(camera);
  let [t, due, paused] = [0, performance.now(), performance.now()];
  try {
    for (let next = run.next(); ; next = run.next()) {
      if (next.done) return next.value;
      camera.follow(next.value);
      const now = performance.now();
      // Time lost in a hard stretch is not made up by rushing through the next.
      due = Math.max(due + (WATCH_MILLISECONDS * (next.value.t - t)) / end, now - FRAME_MILLISECONDS);
      t = next.value.t;
      if (Math.max(due, now) - paused < FRAME_MILLISECONDS) continue;
      // Even a late run must pause, or the page's answer would never be heard.
      await sleep(due - now);
      paused = performance.now();
      if (pageIsReady) send(camera);
    }
  } finally {
    send(camera);
  }
}

async function outcome(draft: Draft): Promise<Ending> {
  const reader = new Reader(draft);
  try {
    const { stats, warnings } = await play(reader.read());
    return { kind: 'finished', seconds: stats.seconds, warnings };
  } catch (error) {
    if (error instanceof InputError) {
      return { kind: 'refused', message: error.message, place: locate(error, reader.pieces) };
    }
    if (!(error instanceof SolveError)) return { kind: 'failed', message: `${error}`, warnings: [] };
    return { kind: 'failed', message: `The run failed ${error.message}`, warnings: error.partial.warnings };
  }
}

addEventListener('message', async ({ data }: MessageEvent<Request>) => {
  if (data.kind === 'drawn') pageIsReady = true;
  else report(await outcome(data.draft));
});
