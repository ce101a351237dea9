import type { TsqlParameter, TsqlRoutine } from '../catalog/routines.js';
import type { DriverError } from '../errors.js';

const PARAMETER_MISSING = 201;
/** The arguments do not fit: too few, too many, unknown, not an output, or of a type that does not convert. */
const WRONG_ARGUMENTS = [PARAMETER_MISSING, 206, 257, 500, 8114, 8144, 8145, 8146, 8162];
const NO_SUCH_PROCEDURE = 2812;
/** A SELECT of a function fails to compile: no such function, or not as it is called. */
const WRONG_FUNCTION = [206, 208, 257, 313, 317, 500, 4121, 8144];

/**
 * Whether the server refused to start the routine, as opposed to meeting the same error inside it,
 * perhaps after changing something. An error inside names a line, or the procedure that it called.
 */
export function refusedCall(error: DriverError, routine: TsqlRoutine): boolean {
  const { number = 0, procName = '', lineNumber, message = '' } = error;
  // A function changes nothing, so it is safe to try again wherever the error arose.
  if (routine.returns !== 'unknown')
    return WRONG_FUNCTION.includes(number) || /^function .* does not exist/.test(message);
  const names = [routine.name, routine.baseName].map((name) => name.toLowerCase());
  const mentions = (text: string): boolean =>
    text
      .toLowerCase()
      .split(/[\s.'"()[\]]+/)
      .some((word) => names.includes(word)) || names.some((name) => text.toLowerCase().includes(`[${name}]`));

  if (number === NO_SUCH_PROCEDURE) return !procName && mentions(message);
  if (!WRONG_ARGUMENTS.includes(number)) return false;
  return procName ? lineNumber === 0 && mentions(procName) : mentions(message);
}

/** The known parameter that the server says has no value. */
export function missingParameter(error: DriverError, routine: TsqlRoutine): TsqlParameter | undefined {
  const name =
    error.number === PARAMETER_MISSING && /['"]@([^'"]+)['"]/.exec(error.message)?.[1].toLowerCase();
  return routine.parameters.find((parameter) => parameter.name.toLowerCase() === name);
}
