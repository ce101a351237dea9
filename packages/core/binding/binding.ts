import type { Type } from '../contract/type.js';
import type { Command } from '../driver/dialect.js';
import type { Values } from '../driver/session.js';
import { type SentValue, type TableColumn, TableValue } from '../driver/values.js';
import type { BindingError } from '../errors.js';
import { checkLength, invalidValue, type Send, sender } from '../values/send.js';
import type { InOut } from './out.js';
import { OutputBinding } from './outputs.js';
import { type Args, type Source, sourceReader, type Sources } from './sources.js';
import { RowWriter } from './table-rows.js';

/** How the arguments of a method become the values of one command. */
export interface Binding {
  /** The command's parameters. */
  readonly names: readonly string[];
  /** Each stops every call. */
  readonly problems: readonly BindingError[];
  readonly outputs: readonly OutputBinding[];
  values(args: Args): Values;
  /** With no values: the command for a call that gives every argument. */
  command(values?: Values): Command;
}

/** SQL text or a routine, with what the catalog says of it. */
export interface Target {
  readonly isRoutine: boolean;
  readonly usesCatalog: boolean;
  readonly changesSchema: boolean;
  /** The names of all its parameters. */
  readonly names: readonly string[];
  /** Those that take one whole record, and so never a list. */
  readonly composites?: readonly string[];
  /** The one parameter that a lone value would go to. */
  readonly loneParameter?: { readonly name: string; readonly takesRecords: boolean };
  /** Gives the binding for a call's values, which matter where a routine has overloads. */
  bind(sources: Sources): (args?: Args) => Binding;
}

export type ValueReader = (args: Args) => SentValue | undefined;

/** Reads and readies the value of one parameter, which messages call `name`. */
export function valueReader(
  source: Source,
  name: string,
  sources: Sources,
  table?: { readonly columns: readonly TableColumn[]; readonly oneRow: boolean },
): ValueReader {
  const site = `Parameter "${name}"`;
  const read = sourceReader(source);
  const { type } = source;
  const sent = type.kind === 'out' ? type.of : sentType(source);
  const send = table
    ? tableSender(sent, site, sources, table)
    : sender(sent, site, source.path.at(-1)?.serializer);
  if (type.kind !== 'out') return (args) => send(read(args));
  // An InOut may stand where an Out is declared.
  return (args) => {
    const holder = read(args) as Partial<InOut<unknown>> | undefined;
    return type.sent || holder?.sent ? send(holder?.value) : undefined;
  };
}

/** The shape of a dictionary does not say how its values are written. */
function sentType({ argument: { declared }, path, type }: Source): Type {
  return path.length === 0 && declared?.kind === 'dictionary' ? declared : type;
}

function tableSender(
  type: Type,
  site: string,
  { context }: Sources,
  { columns, oneRow }: { readonly columns: readonly TableColumn[]; readonly oneRow: boolean },
): Send {
  const writer = new RowWriter(columns, type.kind === 'array' ? type.of : type, site, context);
  return (value) => {
    if (value === null || value === undefined) return value;
    const records: unknown[] = Array.isArray(value) ? value : value instanceof Set ? [...value] : [value];
    if (oneRow && Array.isArray(value)) throw invalidValue(site, 'a list. It takes one record');
    checkLength(records, site);
    return new TableValue(records.map((record) => writer.row(record)));
  };
}

/** Takes out of `unused` the argument that asks for the return status, and binds it. */
export function takeReturnValue(
  unused: Source[],
  hasReturnStatus: boolean,
  strict: boolean,
): OutputBinding[] {
  const at = unused.findIndex(
    ({ type, path, argument }) => type.kind === 'out' && /^return_?value$/i.test((path[0] ?? argument).name),
  );
  return at < 0 || !hasReturnStatus ? [] : [new OutputBinding(unused.splice(at, 1)[0], undefined, strict)];
}
