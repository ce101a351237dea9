import { elementOf, type Member, readMember, type Type, typeName, UNKNOWN } from '../contract/type.js';
import { MappingError } from '../errors.js';
import { type Assign, assigner, childrenMember } from './assign.js';
import { isOpen, memberNamed } from './conventions.js';
import type { ChildSpec, Selectors } from './spec.js';

const ANY_LIST: Type = { kind: 'array', of: UNKNOWN };

interface Site {
  readonly spec: ChildSpec;
  readonly selectors: Selectors;
  readonly root: Type;
  readonly child: Type;
  readonly strict: boolean;
  /** Those of the earlier recordsets under the same list. */
  readonly earlier: readonly Parents[];
}

/** Which objects get the children of a recordset, and where they keep them. */
export class Parents {
  readonly type: Type;
  /** Where the children go, unless a function puts them there. */
  readonly member?: Member;
  /** From a root to its parents, unless a function finds them. */
  private readonly path?: Member[];
  private readonly assign?: Assign;

  constructor({ spec, selectors, root, child, strict, earlier }: Site) {
    this.type = selectors.parents ? (spec.parentType ?? UNKNOWN) : root;
    if (!selectors.parents) this.path = [];
    for (const name of spec.parents ?? []) {
      const member = memberNamed(this.type, name, 'parents', ANY_LIST);
      this.path?.push(member);
      this.type = elementOf(member.type);
    }
    if (selectors.into) return;

    this.member = placeIn(this.type, spec.into, child);
    const place = this.place();
    const appends = place !== undefined && earlier.some((other) => other.place() === place);
    this.assign = assigner(this.type, this.member, strict, appends);
  }

  /** Each parent once. */
  of(roots: unknown[], { parents }: Selectors): unknown[] {
    if (parents) return reached(roots, parents);
    let owners = roots;
    for (const member of this.path ?? [])
      owners = reached(owners, (owner) => readMember(owner as object, member));
    return owners;
  }

  /** Whether `root` has at most one parent, however many rows came. */
  areOnePer(root: unknown, { parents }: Selectors): boolean {
    if (parents) return !Array.isArray(parents(root));
    return (this.path ?? []).every(({ type }) => type.kind !== 'array');
  }

  assigner({ into }: Selectors): Assign {
    return into ?? (this.assign as Assign);
  }

  private place(): string | undefined {
    return this.path && this.member && [...this.path, this.member].map(({ name }) => name).join('.');
  }
}

function placeIn(parent: Type, into: string | undefined, child: Type): Member {
  if (into !== undefined) return memberNamed(parent, into, 'into', ANY_LIST);
  if (parent.kind === 'object') return childrenMember(parent, child);
  const fix = isOpen(parent) ? 'Name their place with into=.' : 'Read the parents as objects.';
  throw new MappingError(
    'NO_PLACE_FOR_RECORD',
    `${typeName(parent)} has no declared members to take the children. ${fix}`,
  );
}

function reached(owners: readonly unknown[], step: (owner: unknown) => unknown): unknown[] {
  const found = new Set<unknown>();
  for (const owner of owners) {
    const inner = step(owner);
    if (Array.isArray(inner)) for (const item of inner) found.add(item);
    else found.add(inner);
  }
  found.delete(null);
  found.delete(undefined);
  return [...found];
}
