import { elementOf, isA, type Member, type Type, typeName } from '../contract/type.js';
import { MappingError } from '../errors.js';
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
  return (
    isA(value, declared) || (declared.kind === 'union' && declared.parts.some((part) => isA(value, part)))
  );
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
