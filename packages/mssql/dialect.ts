import type { Dialect } from '../core/driver/dialect.js';
import type { TsqlRoutine } from './catalog/routines.js';
import type { TsqlCommand } from './commands/command.js';
import { RoutineCommand } from './commands/routine.js';
import { TextCommand } from './commands/text.js';
import { classify } from './errors.js';
import { syntax } from './names.js';

export const dialect: Dialect<TsqlCommand, TsqlRoutine> = {
  name: 'SQL Server',
  syntax,
  hasRoutines: true,
  hasReturnStatus: true,
  hasTextOutputs: true,
  textCommand: (text) => new TextCommand(text),
  routineCommand: (routine, supplied) => new RoutineCommand(routine, supplied),
  classify,
};
