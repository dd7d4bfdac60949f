/** The files of a run: checks their paths, picks their formats, and hands them the snapshots. */

import { existsSync, renameSync } from 'node:fs';
import { extname, resolve } from 'node:path';
import { checkInteger, unknownName } from '../../src/core/check.js';
import { InputError } from '../../src/core/errors.js';
import { type Lattice, State } from '../../src/core/state.js';
import { emptyStats } from '../../src/core/stats.js';
import { checkWritable } from '../files.js';
import { openPng } from '../report/png.js';
import { openReport } from '../report/report.js';
import { openCsv } from './csv.js';
import { latticeFor, valuesOn } from './lattices.js';
import { openNetcdf } from './netcdf.js';
import { openNpz } from './npz.js';
import type { OpenSink, RunEnd, RunInfo, Sink } from './sink.js';
import { moveSeries, openVtk } from './vtk.js';

const FORMATS = new Map<string, OpenSink>([
  ['.nc', openNetcdf],
  ['.npz', openNpz],
  ['.csv', openCsv],
  ['.vti', openVtk],
  ['.pvd', openVtk],
  ['.html', openReport],
  ['.png', openPng],
]);

const PICTURES: readonly OpenSink[] = [openReport, openPng];

/** A number of points or of snapshots. */
export function checkSamples(count: unknown, name: string): number {
  return checkInteger(count, name, 2, 1e7);
}

export function checkOutputs(paths: readonly string[]): void {
  for (const [i, path] of paths.entries()) {
    const extension = extname(path).toLowerCase();
    if (!FORMATS.has(extension)) throw unknownName('extension', extension, [...FORMATS.keys()], path);
    if (paths.findIndex((other) => resolve(other) === resolve(path)) < i)
      throw new InputError(`${path} is named twice as an output`);
    checkWritable(path);
  }
}

/** Moves a file out of the way of a resumed run, and returns where to. */
export function setAside(path: string): string {
  const stem = path.slice(0, -extname(path).length);
  let part = 1;
  while (existsSync(`${stem}.part${part}${extname(path)}`)) part++;
  const moved = `${stem}.part${part}${extname(path)}`;
  if (FORMATS.get(extname(path).toLowerCase()) === openVtk) moveSeries(stem, `${stem}.part${part}`);
  if (existsSync(path)) renameSync(path, moved);
  return moved;
}

interface OutputPlan extends Pick<RunInfo, 'title' | 'equations' | 'snapshots'> {
  /** For a state whose own nodes change, the number of points along each axis at which to sample it. */
  readonly points?: number;
}

export class Outputs {
  private readonly sinks: Sink[] = [];
  /** Those that share a lattice: the files of data, and the pictures. */
  private readonly groups: { readonly lattice: Lattice | undefined; readonly sinks: Sink[] }[];
  private last: number | undefined;

  /** Any state of the run shows what its snapshots look like. */
  constructor(paths: readonly string[], { points, ...plan }: OutputPlan, state: State) {
    const { periodic = state.domain.map(() => false) } = State.layoutOf(state);
    this.groups = [false, true].map((picture) => ({
      lattice: latticeFor(state, points, picture),
      sinks: [],
    }));
    try {
      for (const path of paths) {
        const open = FORMATS.get(extname(path).toLowerCase()) as OpenSink;
        const { lattice, sinks } = this.groups[Number(PICTURES.includes(open))];
        const sink = open(path, { ...plan, periodic, fields: state.fields, axes: lattice ?? state.axes });
        sinks.push(sink);
        this.sinks.push(sink);
      }
    } catch (error) {
      this.close({ stats: emptyStats(), warnings: [] });
      throw error;
    }
  }

  /** A time that was just written is not written again. */
  write(state: State): void {
    if (this.sinks.length === 0 || state.t === this.last) return;
    this.last = state.t;
    for (const { lattice, sinks } of this.groups.filter((group) => group.sinks.length > 0)) {
      const frame = {
        t: state.t,
        values: valuesOn(state, lattice),
        state: lattice?.length === 1 ? state : undefined,
      };
      for (const sink of sinks) sink.write(frame);
    }
  }

  step(state: State): void {
    for (const sink of this.sinks) sink.step?.(state, state.space.unknowns);
  }

  /** Closes every file, even if one of them fails. */
  close(end: RunEnd): void {
    const errors = this.sinks.splice(0).flatMap((sink) => {
      try {
        sink.close(end);
        return [];
      } catch (error) {
        return [error];
      }
    });
    if (errors.length > 0) throw errors[0];
  }
}
