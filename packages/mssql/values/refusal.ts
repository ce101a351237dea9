import { BindingError } from '../../core/errors.js';

/** A value that its type cannot hold. `reason` ends a sentence, and never repeats the value. */
export class Refusal {
  constructor(
    readonly reason: string,
    readonly code = 'INVALID_VALUE',
  ) {}
}

export function outOfRange(): Refusal {
  return new Refusal('is out of its range', 'VALUE_OUT_OF_RANGE');
}

/** Turns a Refusal into the error that names its place. Any other error is returned as it is. */
export function explainRefusal(error: unknown, place: string, typeName?: string): unknown {
  if (!(error instanceof Refusal)) return error;
  const subject = typeName ? `${place} is ${typeName}, and its value` : `${place} has a value that`;
  return new BindingError(error.code, `${subject} ${error.reason}.`);
}
