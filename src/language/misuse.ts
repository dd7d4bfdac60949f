/** A mistake that the algebra notices. The scope knows where in the text it stands, and marks that. */
export class Misuse extends Error {
  constructor(
    cause: string,
    readonly remedy = '',
  ) {
    super(cause);
  }
}
