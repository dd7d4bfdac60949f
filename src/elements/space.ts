/** The elements of one run: the present system, and the ways to another. */
import type { Resized } from '../core/adaptivity.js';
import type { Vector } from '../core/workspace.js';
import { locate } from './form/lowering.js';
import { ElementLayout, type Viewer } from './layout.js';
import { Mesh } from './mesh.js';
import { carry, offsetOf, type Piecewise, pointsOf } from './piecewise.js';
import { slopeOf } from './reference.js';
import type { Setting } from './setting.js';
import { ElementSystem, Machinery } from './system/system.js';

export class ElementSpace {
  system!: ElementSystem;
  private readonly machinery: Machinery;

  constructor(
    readonly setting: Setting,
    readonly viewer?: Viewer,
  ) {
    const { form, rules, accuracy, context } = setting;
    this.machinery = new Machinery(
      form,
      rules.breaks,
      ({ faces }, from, to, out) => accuracy.weigh(faces, from, to, out),
      context,
    );
  }

  /** Goes on to a mesh. */
  enter(mesh: Mesh): ElementSystem {
    const { form, context } = this.setting;
    const layout = new ElementLayout(form.fields, mesh, form.meanings, this.viewer);
    this.system = new ElementSystem(this.machinery, layout, context.choices !== undefined);
    return this.system;
  }

  /** Goes on to a mesh, from the present one as it is at a time. */
  resize(t: number, mesh: Mesh): Resized {
    const old = this.system.mesh;
    return { system: this.enter(mesh), transfer: (v, out) => carry(old.read(t, v), mesh.faces, out) };
  }

  /** Begins on faces, with a state that has only the user's fields. */
  take(state: Piecewise, faces: Float64Array): { system: ElementSystem; y: Vector } {
    const system = this.enter(new Mesh(faces));
    const y = system.workspace.vector(system.size);
    this.write(state, faces, y);
    return { system, y };
  }

  /** The companions get their values by differentiating. */
  private write(state: Piecewise, faces: Float64Array, out: Vector): void {
    const { meanings } = this.setting.form;
    carry(state, faces, out);
    for (let index = state.values.length / pointsOf(state.faces); index < meanings.length; index++) {
      const below = locate(meanings, { field: meanings[index].field, order: meanings[index].order - 1 });
      for (let element = 0; element < faces.length - 1; element++) {
        const width = faces[element + 1] - faces[element];
        const slope = slopeOf(out, offsetOf(faces, below.field, element), width);
        out.set(below.order > 0 ? slopeOf(slope, 0, width) : slope, offsetOf(faces, index, element));
      }
    }
  }
}
