/** The reasons why polynomials on a tensor mesh cannot serve a run. Each is a clause for a message. */
export const OBSTACLES = {
  curved: 'a coefficient of a derivative jumps or kinks along a curve',
  vanishing: 'a diffusivity vanishes with the fields',
  negative: 'a diffusivity is negative',
  noise: 'the data have detail everywhere, as noise has',
  layers: 'the equations jump at more places than the elements allowed can hold',
  moving: 'a term jumps or kinks at a place that moves',
  switching: 'the equations jump where a field passes a value',
  faint: 'a front invades values so faint that rounding would outgrow them',
  steep: 'a front is too steep for polynomials, and so it is spread by added diffusion',
  explicit: 'an explicit method would crawl on the thin elements that the solution needs',
  form: 'elements take neither a third derivative between ends nor such boundary conditions',
  failed: 'the equations could not be solved on polynomials',
  resumed: 'the checkpoint was written on it',
} as const;

export type Obstacle = keyof typeof OBSTACLES;
