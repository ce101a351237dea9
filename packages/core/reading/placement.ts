import {
  elementOf,
  isA,
  type Member,
  type ObjectType,
  type Type,
  typeName,
  unwrappedName,
} from '../contract/type.js';
import { MappingError } from '../errors.js';
import { allowsNull } from '../values/convert.js';
import type { ObjectDraft } from './object-draft.js';

/** One of the types of a row, with its run of columns. */
export interface Piece {
  readonly type: Type;
  readonly run: readonly number[];
  readonly draft?: ObjectDraft;
  place?: Place;
}

export interface Place {
  /** The position of the earlier piece that holds this one. */
  readonly owner: number;
  readonly member: Member;
}

export function canHold(declared: Type, value: Type): boolean {
  if (declared.kind === 'union' && declared.parts.some((part) => canHold(part, value))) return true;
  return (
    isA(value, declared) ||
    (declared.kind === 'object' && value.kind === 'object' && isAlike(declared, value))
  );
}

/**
 * For `Readonly<Glass>` or `{ id: number }`, which have no identity of their own. Two named types of one
 * shape are still two types: a Glass is not put in a list of Brewery.
 */
function isAlike(declared: ObjectType, value: ObjectType): boolean {
  const isWrapped =
    declared.name !== value.name && unwrappedName(declared.name) === unwrappedName(value.name);
  if (declared.class || !(isWrapped || declared.name.startsWith('{'))) return false;
  const namesake = ({ name }: Member): Member | undefined => value.members.find((own) => own.name === name);
  const isCovered = (member: Member): boolean => {
    const own = namesake(member);
    if (!own) return member.type.allowsUndefined === true;
    return own.type.kind === member.type.kind && (allowsNull(member.type) || !allowsNull(own.type));
  };
  return declared.members.some(namesake) && declared.members.every(isCovered);
}

/** Finds each piece after the first its member. `into` names one that goes before the others. */
export function placePieces(pieces: readonly Piece[], together: boolean, into: string | undefined): void {
  pieces.forEach((piece, at) => {
    if (at === 0) return;
    const places = placesFor(pieces, at, together);
    const place = (together ? listPlace(places, into) : undefined) ?? places.at(0);
    if (!place) throw noPlace(piece, pieces.slice(0, at), together);
    pieces[place.owner].draft?.attach(place.member);
    piece.place = place;
  });
}

/** In declaration order, from the earliest object on. */
function placesFor(pieces: readonly Piece[], at: number, together: boolean): Place[] {
  const { type } = pieces[at];
  const places = pieces
    .slice(0, at)
    .flatMap(({ draft }, owner) =>
      (draft?.unattachedMembers() ?? [])
        .filter((member) => canHold(together ? elementOf(member.type) : member.type, type))
        .map((member) => ({ owner, member })),
    );
  const free = places.filter(({ owner, member }) => !pieces[owner].draft?.hasColumn(member));
  const wanted = pieces.slice(at).filter((piece) => isA(piece.type, type)).length;
  // `SELECT t.*` brings the foreign key "from", which is named as the member that its row goes to.
  return free.length >= wanted || type.kind !== 'object' ? free : places;
}

/** A join reads as a chain, so the nearest object that has a list for the type takes it. */
function listPlace(places: readonly Place[], into: string | undefined): Place | undefined {
  const nearestFirst = [...places].sort((a, b) => b.owner - a.owner);
  return (
    nearestFirst.find(({ member }) => member.name === into) ??
    nearestFirst.find(({ member }) => member.childRecords) ??
    nearestFirst.find(({ member }) => member.type.kind === 'array')
  );
}

function noPlace(piece: Piece, earlier: readonly Piece[], together: boolean): MappingError {
  const name = typeName(piece.type);
  const owners = new Set(earlier.map(({ type }) => typeName(type)));
  return new MappingError(
    'NO_PLACE_FOR_RECORD',
    `${[...owners].join(' or ')} has no free member for the ${name}. ` +
      `Add one of type ${name}${together ? '[]' : ', or read a list with "together"'}.`,
  );
}
