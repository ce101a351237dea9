import type { Routine, RoutineParameter } from '../driver/catalog.js';
import type { Command, Dialect } from '../driver/dialect.js';
import type { Values } from '../driver/session.js';
import { BindingError } from '../errors.js';
import { nameText } from '../sql/qualified-name.js';
import { BoundedCache } from '../support/bounded-cache.js';
import { type Binding, takeReturnValue, type Target, type ValueReader, valueReader } from './binding.js';
import { OutputBinding } from './outputs.js';
import { chooseOverload } from './overloads.js';
import { missingError, type Owner, unusedError } from './problems.js';
import { type Args, type Source, sourceAt, type Sources } from './sources.js';

/** `routines` are the overloads of one name. */
export function routineTarget(routines: readonly Routine[], dialect: Dialect): Target {
  const lone = routines.map(loneParameter).find(Boolean);
  return {
    isRoutine: true,
    usesCatalog: true,
    changesSchema: false,
    names: routines.flatMap((routine) => routine.parameters.map(({ name }) => name)),
    loneParameter: lone && { name: lone.name, takesRecords: takesRecords(lone) },
    bind(sources) {
      const bindings = routines.map((routine) => new RoutineBinding(routine, dialect, sources));
      return bindings.length === 1 ? () => bindings[0] : (args) => chooseOverload(bindings, args);
    },
  };
}

/** Where a database has no type for JSON, its longest text stands in. */
function takesRecords({ kind, typeName }: RoutineParameter): boolean {
  return kind === 'array' || kind === 'json' || (kind === 'text' && /^longtext|\(max\)$/i.test(typeName));
}

/** Outputs do not count, since a lone value cannot be meant for them. */
function loneParameter({ parameters }: Routine): RoutineParameter | undefined {
  const inputs =
    parameters.length === 1 ? parameters : parameters.filter(({ direction }) => direction === 'in');
  return inputs.length === 1 ? inputs[0] : undefined;
}

export class RoutineBinding implements Binding {
  readonly names: readonly string[];
  readonly problems: BindingError[] = [];
  readonly outputs: OutputBinding[];
  /** By parameter. */
  readonly found: readonly (Source | undefined)[];
  readonly unused: Source[];
  private readonly owner: Owner;
  private readonly readers: readonly ValueReader[];
  private readonly commands = new BoundedCache<string, Command>(64);
  private last?: { readonly supplied: readonly boolean[]; readonly command: Command };

  constructor(
    readonly routine: Routine,
    private readonly dialect: Dialect,
    private readonly sources: Sources,
  ) {
    this.names = routine.parameters.map(({ name }) => name);
    this.owner = { name: nameText(routine), mark: '', parameters: this.names.filter(Boolean) };
    this.found = findSources(routine, sources);
    this.unused = sources.unused(this.found);
    this.outputs = takeReturnValue(this.unused, dialect.hasReturnStatus, sources.context.strict);
    this.readers = routine.parameters.map((parameter, at) => this.bind(parameter, this.found[at]));
    this.problems.push(...this.unused.map((source) => unusedError(source, this.owner)));
  }

  values(args: Args): Values {
    return this.readers.map((read) => read(args));
  }

  command(values?: Values): Command {
    const { last } = this;
    if (values && last?.supplied.every((was, at) => was === (values[at] !== undefined))) return last.command;
    const supplied = this.routine.parameters.map((parameter, at) =>
      values
        ? values[at] !== undefined
        : parameter.direction !== 'out' && (!!this.found[at] || !parameter.hasDefault),
    );
    const key = supplied.map(Number).join('');
    const command =
      this.commands.get(key) ?? this.commands.set(key, this.dialect.routineCommand(this.routine, supplied));
    this.last = { supplied, command };
    return command;
  }

  private bind(parameter: RoutineParameter, source: Source | undefined): ValueReader {
    const { name, direction, hasDefault, columns } = parameter;
    const { owner, sources } = this;
    const label = name || `$${this.routine.parameters.indexOf(parameter) + 1}`;
    if (source) this.bindOutput(parameter, source, label);
    if (direction === 'out') return () => undefined;

    const table = columns && { columns, oneRow: parameter.kind !== 'array' };
    const read = source ? valueReader(source, label, sources, table) : () => undefined;
    if (hasDefault) return read;
    if (direction === 'inout') return (args) => read(args) ?? null;
    if (!source) {
      this.problems.push(
        missingError(label, owner, sources, 'It has no default, so add an argument of that name.'),
      );
    }
    return (args) => {
      const value = read(args);
      if (value !== undefined) return value;
      throw new BindingError(
        'MISSING_ARGUMENT',
        `Parameter "${label}" of ${owner.name} has no default, and its value is undefined. Pass a value, or null.`,
      );
    };
  }

  private bindOutput(parameter: RoutineParameter, source: Source, label: string): void {
    const site = `Parameter "${label}" of ${this.owner.name}`;
    if (source.type.kind !== 'out') {
      // A member may be there to be merged. An argument's value would be lost.
      if (parameter.direction !== 'out' || source.path.length > 0) return;
      this.problems.push(
        new BindingError('NOT_AN_INPUT', `${site} is an output. Declare its argument as Out<T>.`),
      );
    } else if (parameter.direction === 'in') {
      this.problems.push(
        new BindingError('NOT_AN_OUTPUT', `${site} is no output. Pass a plain value, not an Out.`),
      );
    } else {
      const position = this.routine.parameters
        .filter(({ direction }) => direction !== 'in')
        .indexOf(parameter);
      this.outputs.push(
        new OutputBinding(source, { name: parameter.name, position }, this.sources.context.strict, parameter),
      );
    }
  }
}

function findSources(routine: Routine, sources: Sources): (Source | undefined)[] {
  const lone = loneParameter(routine);
  const positional = sources.args.filter((argument) => !argument.lone);
  let position = 0;
  return routine.parameters.map((parameter, index) => {
    const isOutput = parameter.direction === 'out';
    const next = positional[position];
    // An output takes a position only where the method has an Out there.
    const argument = isOutput && next?.type.kind !== 'out' ? undefined : positional[position++];
    const source = parameter.name ? sources.find(parameter.name, index) : argument && sourceAt(argument, []);
    return source ?? (parameter === lone ? (sources.lone() ?? wholeRecord(parameter, sources)) : undefined);
  });
}

/** The object of a direct call, for a routine that takes one composite. */
function wholeRecord(parameter: RoutineParameter, { args }: Sources): Source | undefined {
  const isComposite = parameter.columns && parameter.kind !== 'array';
  const argument = args.find(({ lone, type }) => lone && type.kind === 'object');
  return isComposite && argument ? sourceAt(argument, []) : undefined;
}
