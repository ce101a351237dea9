import type { Catalog, QualifiedName, Routine, Table } from '../driver/catalog.js';
import { BindingError } from '../errors.js';
import { nameText, parseName } from '../sql/qualified-name.js';
import { matchStep, quoteAll, suggest } from '../support/names.js';

/** Those that match the name most closely. Several are overloads, and share their spelling. */
function closest<T extends QualifiedName>(wanted: QualifiedName, found: readonly T[], what: string): T[] {
  const stepOf = ({ name, schema }: T): number =>
    10 * matchStep(wanted.name, name) + (wanted.schema && schema ? matchStep(wanted.schema, schema) : 0);
  const best = Math.min(...found.map(stepOf));
  const matches = found.filter((candidate) => stepOf(candidate) === best);
  const spellings = new Set(matches.map((match) => (wanted.schema ? nameText(match) : match.name)));
  if (spellings.size <= 1) return matches;
  throw new BindingError(
    'AMBIGUOUS_NAME',
    `"${nameText(wanted)}" matches the ${what}s ${quoteAll([...spellings], ' and ')} equally well. Spell it exactly as one of them.`,
  );
}

export async function findRoutines(catalog: Catalog, name: QualifiedName, hint: string): Promise<Routine[]> {
  const routines = closest(name, await catalog.findRoutines(name), 'routine');
  if (routines.length > 0) return routines;
  const known = (await catalog.listRoutines(name.schema)).map((routine) => routine.name);
  throw new BindingError(
    'ROUTINE_NOT_FOUND',
    `There is no routine "${nameText(name)}".${suggest(name.name, known)} ${hint}`,
  );
}

export async function findTable(catalog: Catalog, written: string): Promise<Table> {
  // A name with spaces needs no quotes here, since it cannot be mistaken for SQL.
  const name = parseName(written) ?? { name: written };
  const [table] = closest(name, await catalog.findTables(name), 'table');
  if (table) return table;
  throw new BindingError(
    'TABLE_NOT_FOUND',
    `There is no table "${nameText(name)}". Check its name and its schema.`,
  );
}

export async function findTableType(catalog: Catalog, written: string): Promise<Table> {
  const name = parseName(written) ?? { name: written };
  const [type] = closest(name, (await catalog.findTableTypes?.(name)) ?? [], 'table type');
  if (type) return type;
  throw new BindingError(
    'TABLE_NOT_FOUND',
    `There is no table type "${nameText(name)}". Check its name and its schema.`,
  );
}
