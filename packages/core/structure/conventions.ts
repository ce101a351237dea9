import {
  elementOf,
  isA,
  isScalar,
  type Member,
  type ObjectType,
  type Type,
  typeName,
} from '../contract/type.js';
import { MappingError } from '../errors.js';
import { withoutBackingFields } from '../mapping/resolve.js';
import { bestMatches, fold, quoteAll, suggest } from '../support/names.js';

type Step = (member: Member) => boolean;

const named =
  (name: string): Step =>
  (member) =>
    member.name.toLowerCase() === name.toLowerCase();
const matching =
  (pattern: RegExp): Step =>
  (member) =>
    pattern.test(member.name);

/** The members of the first step that has any, which must be one. */
function firstStep(
  members: readonly Member[],
  steps: readonly Step[],
  what: string,
  hint: string,
): Member | undefined {
  for (const step of steps) {
    const found = withoutBackingFields(members.filter(step));
    if (found.length === 1) return found[0];
    if (found.length === 0) continue;
    const names = quoteAll(
      found.map((member) => member.name),
      ' and ',
    );
    throw new MappingError('AMBIGUOUS_STRUCTURE', `${names} could each be ${what}. ${hint}`);
  }
  return undefined;
}

function marked(members: readonly Member[], mark: 'recordId' | 'parentRecordId'): Member[] | undefined {
  const found = members.filter((member) => member[mark] !== undefined);
  return found.length > 0 ? found.sort((a, b) => (a[mark] as number) - (b[mark] as number)) : undefined;
}

function keyCandidates(type: ObjectType): Member[] {
  return type.members.filter((member) => isScalar(member.type) || member.type.kind === 'unknown');
}

export const KEY_HINT = 'Name it with id=, or mark it with RecordId.';

/** A key that is surely the type's own: marked, `id`, or named after the type. */
export function ownKey(type: ObjectType): Member[] | undefined {
  const steps = [named('id'), named(`${type.name}_id`), named(`${type.name}id`)];
  return marked(type.members, 'recordId') ?? keyBySteps(type, steps);
}

/** As `ownKey`, or else a member whose name ends as a key's does. */
export function recordKey(type: ObjectType): Member[] | undefined {
  return ownKey(type) ?? keyBySteps(type, [matching(/_id$/i), matching(/[^A-Z]ID$|.Id$/)]);
}

function keyBySteps(type: ObjectType, steps: readonly Step[]): Member[] | undefined {
  const found = firstStep(keyCandidates(type), steps, `the key of ${type.name}`, KEY_HINT);
  return found && [found];
}

export function noKey(type: Type): MappingError {
  return new MappingError('NO_KEY', `${typeName(type)} has no member that looks like its key. ${KEY_HINT}`);
}

/** The child's members that refer to its parent, among those that columns fill. */
export function parentReference(
  child: ObjectType,
  filled: ReadonlySet<string>,
  parent: Type,
  parentKey: () => readonly Member[] | undefined,
): Member[] | undefined {
  const candidates = keyCandidates(child).filter((member) => filled.has(member.name));
  const steps = [named('parentId'), named('parent_id'), matching(/_parent_?id$/i), matching(/ParentI[dD]$/)];
  const hint = 'Name it with groupBy=, or mark it with ParentRecordId.';
  const what = `the reference of ${child.name} to its parent`;

  const flagged = marked(child.members, 'parentRecordId');
  if (flagged?.every((member) => filled.has(member.name))) return flagged;
  const byName = firstStep(candidates, steps, what, hint);
  if (byName) return [byName];

  const key = parentKey() ?? [];
  const own = isA(child, parent) ? key : [];
  const namesakes = key.map((part) => {
    const name = fold(referenceName(parent, part));
    const step: Step = (member) => fold(member.name) === name && !own.some((k) => k.name === member.name);
    return firstStep(candidates, [step], what, hint);
  });
  return namesakes.length > 0 && namesakes.every((member) => member !== undefined) ? namesakes : undefined;
}

/** What a child calls this part of its parent's key. */
export function referenceName(parent: Type, part: Member): string {
  return fold(part.name) === 'id' ? `${typeName(parent)}Id` : part.name;
}

/** The member of `parent` that takes children of this type. */
export function childrenMember(parent: ObjectType, child: Type): Member {
  const name = typeName(child);
  const hint = 'Name it with into=, or mark it with ChildRecords.';
  const members = parent.members.filter((member) => member.writable && isA(child, elementOf(member.type)));
  const steps: Step[] = [
    (member) => member.childRecords === true,
    (member) => member.type.kind === 'array',
    (member) => !isScalar(member.type),
  ];
  const found = firstStep(members, steps, `where ${parent.name} keeps its ${name} children`, hint);
  if (found) return found;
  throw new MappingError(
    'NO_PLACE_FOR_RECORD',
    `${parent.name} has no member of type ${name}[] for its children. Add one. ${hint}`,
  );
}

/** The member that a hint names. */
export function memberNamed(type: Type, name: string, hint: string): Member {
  const members = type.kind === 'object' ? type.members : [];
  const [member] = bestMatches(name, members, (candidate) => candidate.name);
  if (member) return member;
  const close = suggest(
    name,
    members.map((candidate) => candidate.name),
  );
  throw new MappingError('NO_SUCH_MEMBER', `${hint}=${name} names no member of ${typeName(type)}.${close}`);
}
