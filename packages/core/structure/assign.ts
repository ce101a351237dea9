import { type Member, type ObjectType, typeName, writeMember } from '../contract/type.js';
import { emptyMember } from '../reading/object-draft.js';

export type Assign = (parent: object, children: unknown[]) => void;

/** Gives a list member all the children, and any other member the first. */
export function assigner(owner: ObjectType, member: Member, strict: boolean): Assign {
  if (member.type.kind === 'array') return (parent, children) => writeMember(parent, member, children);
  const none = emptyMember(owner, member, strict, `No ${typeName(member.type)} belongs to one ${owner.name}`);
  return (parent, children) => writeMember(parent, member, children.length > 0 ? children[0] : none());
}
