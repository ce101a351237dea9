import type { MemberData, TypeData, TypeRef } from '../../packages/core/contract/format.js';
import { didYouMean, spellingsOf } from '../spelling.js';
import { TagError } from '../tags/recordset-tag.js';
import type { TypeTable } from './type-table.js';

/** Questions that `@recordset` tags raise about described types. */
export class RecordShapes {
  constructor(private readonly table: TypeTable) {}

  /** The record type of each list in a result, or nothing where the type does not tell. */
  setsOf(returns: TypeRef): readonly TypeRef[] | undefined {
    const data = this.at(returns);
    if (data.kind === 'unknown' || data.kind === 'void') return undefined;
    if (data.kind === 'results') return data.sets;
    const lists = data.kind === 'tuple' ? data.elements.map((element) => element.type) : [];
    const areSets = lists.length && lists.every((list) => this.at(list).kind === 'array');
    return (areSets ? lists : [returns]).map((list) => this.recordOf(list));
  }

  /** The element of a list, else the type itself, less `null` and `undefined`. */
  recordOf(ref: TypeRef): TypeRef {
    const data = this.at(ref);
    return this.present(data.kind === 'array' ? data.of : ref);
  }

  name(ref: TypeRef): string {
    const data = this.at(ref);
    return ('name' in data && data.name) || data.kind;
  }

  /** Whether the type has members that are known at build time. */
  isOpen(ref: TypeRef): boolean {
    return ['unknown', 'dictionary', 'expando', 'union'].includes(this.at(ref).kind);
  }

  members(ref: TypeRef): readonly MemberData[] {
    const data = this.at(ref);
    return data.kind === 'object' ? data.members : [];
  }

  findMember(ref: TypeRef, name: string): MemberData | undefined {
    const members = this.members(ref);
    const names = members.map(plainName);
    const spellings = spellingsOf(name.replace(/^#/, ''), names);
    if (spellings.length > 1) {
      throw new TagError(
        `"${name}" could be ${spellings.join(' or ')} of ${this.name(ref)}. Spell it exactly.`,
      );
    }
    return members[names.indexOf(spellings[0])];
  }

  member(ref: TypeRef, name: string): MemberData {
    const member = this.findMember(ref, name);
    if (member) return member;
    const hint = didYouMean(name, this.members(ref).map(plainName));
    throw new TagError(`${this.name(ref)} has no member "${name}".${hint}`);
  }

  /** By name, as the run time goes. */
  private isA(value: TypeRef, declared: TypeRef): boolean {
    const [have, want] = [this.at(value), this.at(declared)];
    if (have.kind !== 'object' || want.kind !== 'object')
      return have.kind === want.kind || this.isOpen(declared);
    return have.id === want.id || !!have.bases?.includes(want.id);
  }

  /** As the run time picks a member unasked: by name, or by shape where the member's type has no name. */
  belongsIn(value: TypeRef, declared: TypeRef): boolean {
    const isUnnamed = this.at(declared).kind === 'object' && /[<{]/.test(this.name(declared));
    return isUnnamed ? this.fits(value, declared) : this.isA(value, declared);
  }

  /** By name or by shape. */
  fits(value: TypeRef, declared: TypeRef): boolean {
    const place = this.at(declared);
    if (place.kind === 'literal' && typeof place.values[0] === this.at(value).kind) return true;
    const [have, want] = [value, declared].map((ref) => this.table.entries[this.present(ref)].type);
    return (
      this.isA(value, declared) || (!!have && !!want && this.table.checker.isTypeAssignableTo(have, want))
    );
  }

  private present(ref: TypeRef): TypeRef {
    const data = this.table.types[ref];
    return data.kind === 'nullable' ? data.of : ref;
  }

  private at(ref: TypeRef): TypeData {
    return this.table.types[this.present(ref)];
  }

  isList(ref: TypeRef): boolean {
    return this.at(ref).kind === 'array';
  }
}

export function plainName(member: MemberData): string {
  return member.name.replace(/^#/, '');
}
