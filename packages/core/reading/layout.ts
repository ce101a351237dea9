import { elementOf, isA, type Member, type Type, typeName } from '../contract/type.js';
import type { ColumnUse } from '../driver/session.js';
import type { Column } from '../driver/values.js';
import { MappingError } from '../errors.js';
import { type MappingContext, numberOf, remember } from '../mapping/context.js';
import { followPath, type Lookup } from '../mapping/resolve.js';
import { quoteAll, suggest } from '../support/names.js';
import { columnsKey } from './columns.js';
import { compile } from './compile.js';
import type { Node, Read } from './node.js';
import { emptyMember, ObjectDraft } from './object-draft.js';
import { firstColumnNode, rowNode } from './row-nodes.js';
import { type ColumnBinding, RowPlanner } from './row-planner.js';
import { splitColumns } from './split.js';

/** How the rows of one recordset become records. */
export interface RecordSpec {
  /** The record's type, then those of its sub-objects. */
  readonly types: readonly Type[];
  /** The sub-objects come from the type's default graph, so their columns may be absent. */
  readonly optionalJoins?: boolean;
  readonly together?: boolean;
  /** The value is the first column, whatever its type. */
  readonly firstColumn?: boolean;
  readonly columns?: Readonly<Record<string, string>>;
  readonly splitOn?: readonly string[];
  /** Members that a later recordset fills. */
  readonly filledLater?: readonly string[];
}

/** One of the types that are read `together`, or else the whole record. */
export interface Part {
  readonly type: Type;
  readonly read: Read;
  readonly indexes: readonly number[];
  /** The column of each member that one fills. */
  readonly filled: ReadonlyMap<string, number>;
  /** The earlier part that holds this one. */
  readonly place?: Place;
}

interface Place {
  readonly owner: number;
  readonly member: Member;
}

export interface Layout {
  readonly parts: readonly Part[];
  /** Each row is a JSON document, which holds a record or a list of them. */
  readonly isDocument: boolean;
  readonly uses: readonly ColumnUse[];
  readonly bindings: readonly ColumnBinding[];
  readonly problems: readonly MappingError[];
}

interface Piece {
  readonly type: Type;
  readonly run: readonly number[];
  readonly draft?: ObjectDraft;
  readonly place?: Place;
}

export function lookupFor(spec: RecordSpec, context: MappingContext): Lookup {
  return { context, side: 'tables', purpose: 'construct', overrides: spec.columns };
}

export function specKey(spec: RecordSpec, columns: readonly Column[]): unknown[] {
  return [{ ...spec, types: spec.types.map(numberOf) }, columnsKey(columns)];
}

/** The first `skipped` columns are kept out of the records. */
export function layoutFor(
  spec: RecordSpec,
  columns: readonly Column[],
  context: MappingContext,
  skipped = 0,
): Layout {
  return remember(context, ['layout', skipped, specKey(spec, columns)], () => {
    const planner = new RowPlanner(columns, lookupFor(spec, context));
    const indexes = columns.map((_, index) => index).slice(skipped);
    checkOverrides(spec);
    const document = documentPart(spec, indexes, planner);
    const parts = document ? [document] : planParts(spec, indexes, planner);
    const { bindings, problems } = planner;
    return { parts, isDocument: document !== undefined, uses: planner.uses(), bindings, problems };
  });
}

function checkOverrides({ columns, types }: RecordSpec): void {
  const objects = types.filter((type) => type.kind === 'object');
  if (objects.length < types.length) return;
  for (const [column, member] of Object.entries(columns ?? {})) {
    if (objects.some((type) => followPath(type, member, 'construct'))) continue;
    const names = objects.flatMap((type) => type.members.map(({ name }) => name));
    throw new MappingError(
      'NO_SUCH_MEMBER',
      `"columns" maps "${column}" to "${member}", which is no member of ${objects[0].name}.${suggest(member, names)}`,
    );
  }
}

/** A lone JSON column that names no member, as FOR JSON and `to_json` give. */
function documentPart(spec: RecordSpec, indexes: readonly number[], planner: RowPlanner): Part | undefined {
  const [type] = spec.types;
  if (planner.columns.length !== 1 || planner.columns[0].kind !== 'json' || type.kind !== 'object')
    return undefined;
  if (spec.firstColumn || indexes.length === 0) return undefined;
  if (new ObjectDraft(type, planner, false).take(indexes).indexes.length > 0) return undefined;
  const one = compile(firstColumnNode(type, indexes, planner, true));
  const many = compile(firstColumnNode({ kind: 'array', of: type }, indexes, planner, true));
  const read: Read = (values) =>
    values[0] === null ? [] : /^\s*\[/.test(values[0] as string) ? many(values) : [one(values)];
  return { type, read, indexes, filled: new Map() };
}

function planParts(spec: RecordSpec, indexes: readonly number[], planner: RowPlanner): Part[] {
  const pieces: Piece[] = [];
  splitColumns(spec.types, indexes, spec.splitOn, planner).forEach((run, at) => {
    const type = spec.types[at];
    const isObject = type.kind === 'object' && !spec.firstColumn;
    const draft = isObject ? new ObjectDraft(type, planner, at > 0).take(run) : undefined;
    if (at === 0) pieces.push({ type, run, draft });
    else if ((draft?.indexes ?? run).length > 0)
      pieces.push(placed({ type, run, draft }, pieces, spec, planner));
    else if (!spec.optionalJoins) planner.problems.push(noColumns(type, planner));
  });

  const root = pieces[0].draft;
  for (const member of root?.freeMembers() ?? [])
    if (spec.filledLater?.includes(member.name)) root?.attach(member);

  return (spec.together ? pieces : pieces.slice(0, 1)).map(({ type, run, draft, place }, at) => {
    const node = draft?.build() ?? (spec.firstColumn ? firstColumnNode : rowNode)(type, run, planner, at > 0);
    const filled = draft?.filled() ?? new Map<string, number>();
    return { type, read: compile(node), indexes: draft?.indexes ?? boundIn(run, planner), filled, place };
  });
}

/** Gives a sub-object the first free member of its type, on the earliest object that has one. */
function placed(piece: Piece, earlier: readonly Piece[], spec: RecordSpec, planner: RowPlanner): Piece {
  const holds = ({ type }: Member): boolean => isA(piece.type, spec.together ? elementOf(type) : type);
  for (const [owner, { draft }] of earlier.entries()) {
    const candidates = draft?.freeMembers().filter(holds) ?? [];
    const marked = spec.together
      ? (candidates.find((one) => one.childRecords) ?? candidates.find((one) => one.type.kind === 'array'))
      : undefined;
    const member = marked ?? candidates[0];
    if (!draft || !member) continue;
    draft.attach(member, spec.together ? undefined : () => subObjectNode(piece, draft, member, planner));
    return { ...piece, place: { owner, member } };
  }
  const name = typeName(piece.type);
  throw new MappingError(
    'NO_PLACE_FOR_RECORD',
    `${earlier.map(({ type }) => typeName(type)).join(' or ')} has no free member for the ${name}. ` +
      `Add one of type ${name}${spec.together ? '[]' : ', or read a list with "together"'}.`,
  );
}

function subObjectNode(
  { type, run, draft }: Piece,
  owner: ObjectDraft,
  member: Member,
  planner: RowPlanner,
): Node {
  if (draft) return draft.buildFor(owner.type, member);
  const node = rowNode(type, run, planner, true);
  const otherwise = emptyMember(
    owner.type,
    member,
    planner.strict,
    `Every column of ${typeName(type)} is NULL`,
  );
  return { kind: 'unlessAllNull', indexes: boundIn(run, planner), node, otherwise };
}

/** A driver may hand over anything for a column that nothing is bound to. */
function boundIn(run: readonly number[], planner: RowPlanner): number[] {
  return run.filter((index) => planner.bindings.some((binding) => binding.index === index));
}

function noColumns(type: Type, planner: RowPlanner): MappingError {
  return new MappingError(
    'SPLIT_FAILED',
    `No columns are left for ${typeName(type)} among ${quoteAll(planner.columns.map(({ name }) => name))}. ` +
      'Select them in the order of the types, or name the first of each with splitOn.',
  );
}
