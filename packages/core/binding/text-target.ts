import { elementOf, isScalar, type Type } from '../contract/type.js';
import type { Table } from '../driver/catalog.js';
import type { Command, Dialect, TextParameter } from '../driver/dialect.js';
import type { ValueKind } from '../driver/values.js';
import { BindingError } from '../errors.js';
import type { ParsedParameter, ParsedText } from '../sql/parse-text.js';
import { fold } from '../support/names.js';
import { type Binding, takeReturnValue, type Target, type ValueReader } from './binding.js';
import { OutputBinding } from './outputs.js';
import { missingError, unusedError } from './problems.js';
import { type Source, sourceName, type Sources } from './sources.js';
import { textReader } from './text-values.js';

const KINDS: Partial<Record<Type['kind'], ValueKind>> = {
  string: 'text',
  number: 'float',
  bigint: 'integer',
  boolean: 'boolean',
  date: 'timestamp',
  bytes: 'bytes',
  object: 'json',
  dictionary: 'json',
  tuple: 'json',
};

/** `tableTypes` is keyed by the folded name of an argument or a parameter. */
export function textTarget(
  text: ParsedText,
  dialect: Dialect,
  tableTypes: ReadonlyMap<string, Table>,
): Target {
  const names = text.parameters.map(({ name }) => name);
  const isLone = new Set(names).size === 1;
  return {
    isRoutine: false,
    usesCatalog: tableTypes.size > 0,
    changesSchema: text.changesSchema,
    names,
    loneParameter: isLone
      ? { name: names[0], takesRecords: text.unpacksRecords || tableTypes.has(fold(names[0])) }
      : undefined,
    bind(sources) {
      const found = names.map(
        (name, index) => sources.find(name, index) ?? (isLone ? sources.lone() : undefined),
      );
      const tables = found.map(
        (source, at) =>
          tableTypes.get(fold(names[at])) ?? (source && tableTypes.get(fold(sourceName(source)))),
      );
      const binding = bindText(text, dialect, sources, found, tables);
      return () => binding;
    },
  };
}

function bindText(
  text: ParsedText,
  dialect: Dialect,
  sources: Sources,
  found: readonly (Source | undefined)[],
  tables: readonly (Table | undefined)[],
): Binding {
  const { strict } = sources.context;
  const names = text.parameters.map(({ name }) => name);
  const owner = { name: 'the SQL', mark: '@', parameters: names } as const;
  const unused = sources.unused(found);
  const outputs = takeReturnValue(unused, dialect.hasReturnStatus, strict);
  const problems: BindingError[] = [];
  let position = 0;

  const readers = text.parameters.map((parameter, at): ValueReader => {
    const { name } = parameter;
    const source = found[at];
    if (!source) {
      problems.push(missingError(name, owner, sources, adviceFor(parameter)));
      return () => null;
    }
    if (source.type.kind === 'out') {
      if (dialect.hasTextOutputs)
        outputs.push(new OutputBinding(source, { name, position: position++ }, strict));
      else problems.push(noTextOutputs(name, dialect));
    }
    return textReader(parameter, source, sources, tables[at]);
  });
  problems.push(...unused.map((source) => unusedError(source, owner)));

  let command: Command | undefined;
  const parameters = text.parameters.map((parameter, at) => describe(parameter, text, found[at], tables[at]));
  return {
    names,
    problems,
    outputs,
    values: (args) => readers.map((read) => read(args)),
    command: () => (command ??= dialect.textCommand({ statements: text.statements, parameters })),
  };
}

function adviceFor({ joinedTo }: ParsedParameter): string {
  const advice = 'Pass an argument or a member of that name; null sends NULL.';
  return joinedTo ? `${advice} If "${joinedTo}@" is an operator, put a space after it.` : advice;
}

function describe(
  { name, inList }: ParsedParameter,
  text: ParsedText,
  source: Source | undefined,
  tableType: Table | undefined,
): TextParameter {
  const type = source?.type;
  const value = type?.kind === 'out' ? type.of : type;
  const hasTwin = inList && text.parameters.some((other) => !other.inList && fold(other.name) === fold(name));
  const serializer = source?.path.at(-1)?.serializer;
  return {
    name: hasTwin ? `${name}__list` : name,
    declared: value && !serializer ? declaredKind(inList ? elementOf(value) : value) : undefined,
    direction: type?.kind !== 'out' ? 'in' : type.sent ? 'inout' : 'out',
    tableType,
  };
}

function declaredKind(type: Type): ValueKind | undefined {
  if (type.kind === 'array') {
    if (type.of.kind === 'unknown') return undefined;
    return isScalar(type.of) || type.of.kind === 'array' ? 'array' : 'json';
  }
  // Only a value can tell what its toJSON() gives.
  if (type.kind === 'object' && type.class && 'toJSON' in type.class.prototype) return undefined;
  if (type.kind !== 'literal') return KINDS[type.kind];
  const kinds = new Set(type.values.map((value) => typeof value as Type['kind']));
  return kinds.size === 1 ? KINDS[[...kinds][0]] : undefined;
}

function noTextOutputs(name: string, dialect: Dialect): BindingError {
  return new BindingError(
    'NOT_AN_OUTPUT',
    `"@${name}" is an output, but SQL text on ${dialect.name} cannot assign to a parameter. Select the value instead.`,
  );
}
