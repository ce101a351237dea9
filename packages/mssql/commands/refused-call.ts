import type { TsqlParameter, TsqlRoutine } from '../catalog/routines.js';
import type { DriverError } from '../errors.js';

const PARAMETER_MISSING = 201;
/** The arguments do not fit: too few, too many, unknown, not an output, or of a type that does not convert. */
const WRONG_ARGUMENTS = [PARAMETER_MISSING, 206, 257, 500, 8114, 8144, 8145, 8146, 8162];
const NO_SUCH_PROCEDURE = 2812;
/** A SELECT of a function fails to compile: no such function, or not as it is called. */
const WRONG_FUNCTION = [PARAMETER_MISSING, 206, 208, 257, 313, 317, 500, 4121, 8144];
/** Babelfish has no number for this. */
const NOT_IN_BABELFISH = /^(?:procedure|function) .* does not exist$/;
/** The procedure that a message is about: in quotes, or as Babelfish writes it. */
const NAMED = /'([^']+)'|(?:^|for )procedure ([^\s(]+?)(?:[\s(]|\.?$)/;

/**
 * Whether the server refused to start the routine, as opposed to meeting the same error inside it,
 * perhaps after changing something. An error inside names a line, or the procedure that it called.
 */
export function refusedCall(error: DriverError, routine: TsqlRoutine): boolean {
  const { number = 0, procName, lineNumber, message = '' } = error;
  const notFound = number === NO_SUCH_PROCEDURE || NOT_IN_BABELFISH.test(message);
  // A function changes nothing, so it is safe to try again wherever the error arose.
  if (routine.returns !== 'unknown') return notFound || WRONG_FUNCTION.includes(number);
  if (!notFound && !WRONG_ARGUMENTS.includes(number)) return false;
  if (procName) return lineNumber === 0 && isNameOf(procName, routine);
  const [, quoted, bare] = NAMED.exec(message) ?? [];
  return isNameOf(quoted ?? bare ?? '', routine);
}

/** The server gives a name with or without its schema, and Babelfish joins that to the database by `_`. */
function isNameOf(text: string, routine: TsqlRoutine): boolean {
  const given = text.replace(/[[\]]/g, '').toLowerCase();
  return [routine, routine.base].some(({ schema, name }) => {
    const path = `${schema}.${name}`.toLowerCase();
    return (
      given === name.toLowerCase() ||
      given === path ||
      [`.${path}`, `_${path}`].some((end) => given.endsWith(end))
    );
  });
}

/** The known parameter that the server says has no value. */
export function missingParameter(error: DriverError, routine: TsqlRoutine): TsqlParameter | undefined {
  const name =
    error.number === PARAMETER_MISSING && /['"]@([^'"]+)['"]/.exec(error.message)?.[1].toLowerCase();
  return routine.parameters.find((parameter) => parameter.name.toLowerCase() === name);
}
