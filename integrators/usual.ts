/** The method of a run that names none. It is Radau's, but where a space tells its rates, the cheapest that they allow. */
import type { Rates } from '../src/core/system.js';
import { rkc } from './explicit/rkc.js';
import { ssp } from './explicit/ssp.js';
import type { Attempt, Interpolant, Method, MethodContext, Step, Stepper } from './method.js';
import { radau } from './runge-kutta/methods.js';

/** Diffusion, and reactions, are stiff once they would shorten the steps of a flow by these factors. */
const [STIFF_DIFFUSION, STIFF_REACTION] = [8, 100];
/** A run that needs no more Euler steps than this is not stiff at all. */
const FEW_STEPS = 2000;
/** A run leaves the method that it has only if another would serve at this factor beyond the line between them. */
const HABIT = 2;

const CHOICES = { ssp, rkc, radau };
type Choice = keyof typeof CHOICES;

function choiceFor({ flow, diffusion, reaction }: Rates, duration: number, bias: number): Choice {
  const least = Math.max(flow, FEW_STEPS / STIFF_DIFFUSION / duration) * bias;
  if (reaction > STIFF_REACTION * least && reaction > diffusion / STIFF_REACTION) return 'radau';
  return diffusion > STIFF_DIFFUSION * least ? 'rkc' : 'ssp';
}

class Chooser implements Stepper {
  private readonly steppers = new Map<Choice, Stepper>();
  private choice: Choice | undefined;
  private due = true;

  constructor(
    private readonly context: MethodContext,
    private readonly rates: () => Rates,
  ) {}

  get errorOrder(): number {
    return this.stepper.errorOrder;
  }

  attempt(step: Step): Attempt {
    if (this.due) this.choose(step);
    return this.stepper.attempt(step);
  }

  interpolant(step: Step): Interpolant {
    return this.stepper.interpolant(step);
  }

  accept(step: Step, factor: number): number {
    this.due = true;
    return this.stepper.accept?.(step, factor) ?? factor;
  }

  restart(): void {
    this.stepper.restart?.();
  }

  private get stepper(): Stepper {
    const choice = this.choice ?? 'ssp';
    const stepper = this.steppers.get(choice) ?? CHOICES[choice]().start(this.context);
    this.steppers.set(choice, stepper);
    return stepper;
  }

  private choose({ y, next, time }: Step): void {
    const { system, span } = this.context;
    if (!this.choice) system.rhs(time(0), y, next);
    const bias = this.choice === undefined ? 1 : this.choice === 'ssp' ? HABIT : 1 / HABIT;
    const choice = choiceFor(this.rates(), Math.abs(span[1] - span[0]), bias);
    const changed = choice !== this.choice;
    [this.choice, this.due] = [choice, false];
    if (changed) this.restart();
  }
}

export function usual(): Method {
  const implicit = radau();
  return {
    ...implicit,
    adaptable: true,
    start(context) {
      const { rates, mass } = context.system;
      return rates && mass === 'identity' && !context.fixed
        ? new Chooser(context, rates)
        : implicit.start(context);
    },
  };
}
