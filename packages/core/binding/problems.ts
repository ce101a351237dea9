import { BindingError } from '../errors.js';
import { fold, quoteAll, suggest } from '../support/names.js';
import { type Source, sourceName, type Sources } from './sources.js';
import { SPECIAL_ARGUMENTS } from './special-arguments.js';

/** How messages speak of a command. */
export interface Owner {
  readonly name: string;
  /** What the user writes before the name of a parameter. */
  readonly mark: '' | '@';
  readonly parameters: readonly string[];
}

/** `fix` is the advice where the names suggest none. */
export function missingError(name: string, owner: Owner, sources: Sources, fix: string): BindingError {
  const known = name.startsWith('$') ? [] : sources.names();
  const advice = prefixAdvice([name], known) || suggest(name, known) || ` ${fix}`;
  return new BindingError(
    'MISSING_ARGUMENT',
    `Nothing gives a value to parameter "${owner.mark}${name}" of ${owner.name}.${advice}`,
  );
}

export function unusedError(source: Source, owner: Owner): BindingError {
  const name = sourceName(source);
  const subject = name ? `Argument "${name}"` : source.argument.record ? 'The list' : 'The value';
  const has = quoteAll(owner.parameters.map((parameter) => owner.mark + parameter)) || 'none';
  return new BindingError(
    'UNUSED_ARGUMENT',
    `${subject} reaches no parameter of ${owner.name}. It has ${has}.${unusedAdvice(source, owner)}`,
  );
}

function unusedAdvice(source: Source, { parameters }: Owner): string {
  const { argument, path, type } = source;
  if (argument.record) return ' Name its members as the parameters.';
  if (argument.lone && path.length === 0) return ' Pass an object of parameters.';
  const special = [...SPECIAL_ARGUMENTS].find(([, kind]) => kind === type.kind && kind !== 'number');
  if (special) return ` It takes effect only under the name "${special[0]}".`;
  const name = sourceName(source);
  const otherwise =
    type.kind === 'array' && type.of.kind === 'object'
      ? ' To run the command for each record, put the list first and add the tag @merge.'
      : ' Remove the argument, or rename it with @bind.';
  return prefixAdvice(parameters, [name]) || suggest(name, parameters) || otherwise;
}

function prefixAdvice(parameters: readonly string[], names: readonly string[]): string {
  const folded = new Set(names.map(fold));
  for (const parameter of parameters) {
    const prefix =
      /^[a-z]{1,5}_+|^[a-z]{1,3}(?=[A-Z])/.exec(parameter)?.[0] ?? /^[a-z]{1,5}_+/i.exec(parameter)?.[0];
    if (prefix && folded.has(fold(parameter.slice(prefix.length)))) {
      return ` If "${prefix}" is a prefix, add the rule: ColumnMapping.default.parameters.removePrefixes('${prefix}')`;
    }
  }
  return '';
}
