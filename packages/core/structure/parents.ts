import { elementOf, type Member, readMember, type Type, typeName, UNKNOWN } from '../contract/type.js';
import { MappingError } from '../errors.js';
import { type Assign, assigner } from './assign.js';
import { childrenMember, KEY_HINT, memberNamed, noKey, recordKey } from './conventions.js';
import type { ChildSpec } from './spec.js';

/** The side of a parent-child link that does not depend on the child's columns. */
export class Parents {
  readonly type: Type;
  /** Whether a single root has at most one of them. */
  readonly onePerRoot: boolean;
  readonly assign: Assign;
  /** Where the children go, unless a function puts them there. */
  readonly member?: Member;
  private readonly path: Member[] = [];

  constructor(
    private readonly spec: ChildSpec,
    root: Type,
    child: Type,
    strict: boolean,
  ) {
    const { parents, into } = spec;
    this.type = typeof parents === 'function' ? (spec.parentType ?? UNKNOWN) : root;
    for (const name of typeof parents === 'object' ? parents : []) {
      const member = memberNamed(this.type, name, 'parents');
      this.path.push(member);
      this.type = elementOf(member.type);
    }
    this.onePerRoot = typeof parents !== 'function' && this.path.every(({ type }) => type.kind !== 'array');

    if (typeof into === 'function') this.assign = into as Assign;
    else if (this.type.kind === 'object') {
      this.member =
        into === undefined ? childrenMember(this.type, child) : memberNamed(this.type, into, 'into');
      this.assign = assigner(this.type, this.member, strict);
    } else {
      throw new MappingError(
        'NO_PLACE_FOR_RECORD',
        `${typeName(this.type)} has no declared members to take the children. Give an "into" function.`,
      );
    }
  }

  /** Each parent once. */
  of(roots: readonly unknown[]): object[] {
    const { parents } = this.spec;
    if (!parents) return roots as object[];
    const steps =
      typeof parents === 'function'
        ? [parents as (root: object) => unknown]
        : this.path.map((member) => (owner: object) => readMember(owner, member));
    return steps.reduce(
      (owners, step) => [...new Set(owners.flatMap((owner) => (step(owner) ?? []) as object[]))],
      roots as object[],
    );
  }

  /** Nothing where a function gives the key, or where no member looks like one. */
  keyMembers(): readonly Member[] | undefined {
    const { id } = this.spec;
    if (typeof id === 'function') return undefined;
    if (id) return id.map((name) => memberNamed(this.type, name, 'id'));
    return this.type.kind === 'object' ? recordKey(this.type) : undefined;
  }

  /** Reads a parent's key: a value, or an array of them. */
  keyReader(): (parent: object) => unknown {
    if (typeof this.spec.id === 'function') return this.spec.id as (parent: object) => unknown;
    const members = this.keyMembers();
    if (!members) throw noKey(this.type);
    const read = (parent: object, member: Member): unknown => {
      const value = readMember(parent, member);
      if (value !== undefined || member.access || member.name in parent) return value;
      const site = `${typeName(this.type)}.${member.name}`;
      throw new MappingError(
        'NO_KEY',
        `No column fills ${site}, the key that children refer to. Select it. ${KEY_HINT}`,
      );
    };
    const [first] = members;
    return members.length === 1
      ? (parent) => read(parent, first)
      : (parent) => members.map((member) => read(parent, member));
  }
}
