import { BindingError } from '../../core/errors.js';
import type { PgParameter, PgRoutine } from '../catalog/routines.js';
import { commandOf, PgStatement, type PgCommand, type Placeholder } from './statement.js';
import { quoteName } from './syntax.js';

export function routineCommand(routine: PgRoutine, supplied: readonly boolean[]): PgCommand {
  // A procedure is also passed its outputs, as NULL.
  const inputs = routine.parameters
    .map((parameter, index) => ({ parameter, index, passed: supplied[index] || !parameter.omissible }))
    .filter(({ parameter }) => routine.isProcedure || parameter.direction !== 'out');
  // Named notation does not find a variadic routine once any parameter is left out.
  const isVariadic = routine.parameters.some((parameter) => parameter.variadic);
  const lastPositional = inputs.findLastIndex(
    ({ parameter, passed }) => passed && (isVariadic || !parameter.name),
  );

  const placeholders: Placeholder[] = [];
  const list = inputs.flatMap(({ parameter, index, passed }, position) => {
    const byPosition = position <= lastPositional;
    if (!passed && byPosition) throw gapError(routine, parameter, position);
    if (!passed) return [];
    const sent = supplied[index] && parameter.direction !== 'out';
    const value = sent ? `$${placeholders.push(placeholderOf(parameter, index))}` : 'NULL';
    const label = byPosition ? '' : `${quoteName(parameter.name)} => `;
    const cast = parameter.polymorphic ? '' : `::${parameter.type.name}`;
    return `${parameter.variadic ? 'VARIADIC ' : ''}${label}${value}${cast}`;
  });

  const call = `${quoteName(routine.schema, routine.name)}(${list.join(', ')})`;
  return commandOf([new PgStatement({ sql: statementFor(routine, call), placeholders })], routine);
}

function placeholderOf({ name, type, polymorphic }: PgParameter, index: number): Placeholder {
  return { value: index, name: name || `$${index + 1}`, type: polymorphic ? undefined : type };
}

function statementFor(routine: PgRoutine, call: string): string {
  if (routine.isProcedure) return `CALL ${call}`;
  if (routine.returnsBareRecord) return `SELECT ${call}`;
  // A function that finds no row returns a NULL composite, which FROM would turn into a row of NULLs.
  const mayBeNull = routine.returns === 'row' && !routine.hasOutputs;
  return mayBeNull ? `SELECT r.* FROM ${call} r WHERE NOT (r.* IS NULL)` : `SELECT * FROM ${call}`;
}

function gapError(routine: PgRoutine, { name }: PgParameter, position: number): BindingError {
  return new BindingError(
    'MISSING_ARGUMENT',
    `Parameter "${name || `$${position + 1}`}" of "${routine.name}" cannot be left to its default, because ` +
      'PostgreSQL takes unnamed parameters, and those of a variadic routine, only by position. Pass a value for it.',
  );
}
