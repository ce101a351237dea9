import type { Routine, RoutineParameter } from '../../core/driver/catalog.js';
import type { Dialect } from '../../core/driver/dialect.js';
import { fold } from '../../core/support/names.js';
import { type Declarations, orNull, readType, sentType } from './declarations.js';
import { camelCase, Identifiers, quoted, RESERVED_WORDS } from './identifiers.js';

export interface Arguments {
  /** Each as `name: type`. */
  readonly list: readonly string[];
  readonly tags: readonly string[];
}

export function argumentsOf(routine: Routine, dialect: Dialect, declarations: Declarations): Arguments {
  // The outputs of a PostgreSQL function are its result, and a cursor's name is made up for the call.
  const returnsOutputs = routine.returns !== 'unknown' && dialect.name === 'PostgreSQL';
  const passed = routine.parameters.filter(
    ({ direction, typeName }) => !(returnsOutputs && direction === 'out') && typeName !== 'refcursor',
  );
  // Names let the optional ones go last.
  const ordered = passed.every(({ name }) => name)
    ? [...passed.filter(({ hasDefault }) => !hasDefault), ...passed.filter(({ hasDefault }) => hasDefault)]
    : passed;

  // A number of this name would be the call's timeout.
  const names = new Identifiers([...RESERVED_WORDS, 'commandTimeout']);
  const tags: string[] = [];
  const list = ordered.map((parameter, at) => {
    const name = names.take(camelCase(parameter.name) || `arg${at + 1}`, 'Value');
    const rivals = routine.parameters.filter((other) => fold(other.name) === fold(name));
    if (parameter.name && (rivals.length !== 1 || rivals[0] !== parameter))
      tags.push(`@bind ${name}=${quoted(parameter.name)}`);
    const type = typeOf(parameter, returnsOutputs, dialect, declarations);
    if (ordered.slice(at).every(({ hasDefault }) => hasDefault)) return `${name}?: ${type}`;
    return `${name}: ${type}${parameter.hasDefault ? ' | undefined' : ''}`;
  });
  return { list, tags };
}

function typeOf(
  parameter: RoutineParameter,
  returnsOutputs: boolean,
  dialect: Dialect,
  declarations: Declarations,
): string {
  const { direction, columns, kind } = parameter;
  if (direction !== 'in' && !returnsOutputs) {
    // T-SQL calls every output an input too. An Out takes inOut() as well as out().
    const holder = direction === 'inout' && dialect.name !== 'SQL Server' ? 'InOut' : 'Out';
    return `${declarations.imported(holder)}<${orNull(readType(parameter))}>`;
  }
  if (!columns) return orNull(sentType(parameter));
  const record = declarations.table(parameter, columns);
  return kind === 'array' ? `readonly ${record}[]` : orNull(record);
}
