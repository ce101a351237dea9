import { UNKNOWN } from '../contract/type.js';
import type { Outcome } from '../driver/session.js';
import type { Column } from '../driver/values.js';
import { BindingError, MappingError } from '../errors.js';
import { columnConverter, type Destination } from '../reading/columns.js';
import { type Args, type Source, sourceName, sourceReader } from './sources.js';

const RETURN_STATUS: Column = { name: 'return status', kind: 'integer', typeName: 'int' };

/** Fills one `Out` or `InOut` argument. */
export class OutputBinding {
  readonly destination: Destination;
  private readonly read: (args: Args) => unknown;

  /** With no `parameter`, it takes the return status. `column` is the parameter as the catalog has it. */
  constructor(
    source: Source,
    private readonly parameter: { readonly name: string; readonly position: number } | undefined,
    private readonly strict: boolean,
    readonly column?: Column,
  ) {
    const type = source.type.kind === 'out' ? source.type.of : UNKNOWN;
    this.destination = { type, site: `the output "${sourceName(source) || parameter?.name}"` };
    this.read = sourceReader(source);
  }

  /** Before the command runs, so that its outputs are not lost. */
  check(args: Args): void {
    const holder = this.read(args);
    if (holder === undefined || (typeof holder === 'object' && holder !== null)) return;
    throw new BindingError('INVALID_VALUE', `Pass out() or inOut(value) for ${this.destination.site}.`);
  }

  fill(args: Args, outcome: Outcome): void {
    const holder = this.read(args) as { value: unknown } | undefined;
    if (!holder) return;
    const [column, value] = this.find(outcome);
    holder.value = columnConverter(column, this.destination, this.strict)(value);
  }

  private find({ outputs, returnStatus }: Outcome): [Column, unknown] {
    const { parameter } = this;
    if (!parameter) return [RETURN_STATUS, returnStatus ?? null];
    const name = parameter.name.toLowerCase();
    const named = outputs?.columns.findIndex((column) => column.name.toLowerCase() === name) ?? -1;
    const at = name && named >= 0 ? named : parameter.position;
    if (outputs?.columns[at]) return [outputs.columns[at], outputs.values[at]];
    throw new MappingError('NO_OUTPUT', `The command sent nothing back for ${this.destination.site}.`);
  }
}
