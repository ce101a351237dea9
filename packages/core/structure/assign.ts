import {
  elementOf,
  isScalar,
  type Member,
  type ObjectType,
  readMember,
  type Type,
  typeName,
  writeMember,
} from '../contract/type.js';
import { MappingError } from '../errors.js';
import { emptyMember } from '../reading/object-draft.js';
import { canHold } from '../reading/placement.js';
import { firstStep, type Step } from './conventions.js';

export type Assign = (parent: object, children: unknown[]) => void;

/** The member of `parent` that takes children of this type. */
export function childrenMember(parent: ObjectType, child: Type): Member {
  const name = typeName(child);
  const hint = 'Name it with into=, or mark it with ChildRecords.';
  const members = parent.members.filter((member) => canHold(elementOf(member.type), child));
  const steps: Step[] = [
    (member) => member.childRecords === true,
    (member) => member.writable && member.type.kind === 'array',
    (member) => member.writable && !isScalar(member.type),
    (member) => member.type.kind === 'array',
  ];
  const what = `where ${parent.name} keeps its ${name} children`;
  const takesAnything: Step = ({ type }) => type.kind === 'array' && type.of.kind === 'unknown';
  const found =
    firstStep(members, steps, what, hint) ?? firstStep(parent.members, [takesAnything], what, hint);
  if (found) return found;
  throw new MappingError(
    'NO_PLACE_FOR_RECORD',
    `${parent.name} has no member of type ${name}[] for its children. Add one. ${hint}`,
  );
}

/** Gives a list member all the children, and any other member the first. */
export function assigner(owner: Type, member: Member, strict: boolean, appends = false): Assign {
  const isList = member.type.kind === 'array';
  if (!member.writable && !(isList && member.readable)) throw cannotSet(owner, member);
  if (!isList) {
    const none = emptyMember(
      owner,
      member,
      strict,
      `No ${typeName(member.type)} belongs to one ${typeName(owner)}`,
    );
    return (parent, children) => {
      if (children.length > 0) writeMember(parent, member, children[0]);
      else writeMember(parent, member, none());
    };
  }
  return (parent, children) => {
    const all = appends ? [...((readMember(parent, member) ?? []) as unknown[]), ...children] : children;
    if (member.writable && !Object.isFrozen(parent)) writeMember(parent, member, all);
    else fillInPlace(parent, all);
  };

  /** For a list behind a getter, or in a frozen object. */
  function fillInPlace(parent: object, children: readonly unknown[]): void {
    const list = readMember(parent, member);
    const isOwnList = Array.isArray(list) && list === readMember(parent, member) && !Object.isFrozen(list);
    if (!isOwnList) throw cannotSet(owner, member);
    list.length = 0;
    for (const child of children) list.push(child);
  }
}

function cannotSet(owner: Type, member: Member): MappingError {
  return new MappingError(
    'NO_PLACE_FOR_RECORD',
    `Children arrive after their parent is made, and ${typeName(owner)}.${member.name} cannot be set then. ` +
      'Give it a setter, or mark the field behind it with ChildRecords.',
  );
}
