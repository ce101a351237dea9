import { fold } from '../../core/support/names.js';

const IDENTIFIER = /^[\p{ID_Start}_$][\p{ID_Continue}$]*$/u;

/** Words that cannot name an argument in a module. */
export const RESERVED_WORDS =
  `arguments await break case catch class const continue debugger default delete do else enum
  eval export extends false finally for function if implements import in instanceof interface let new null package
  private protected public return static super switch this throw true try typeof var void while with yield`.split(
    /\s+/,
  );

/** `get_beer`, `GetBeer` and `GET BEER` all give `getBeer`. It may be empty, or start with a digit. */
export function camelCase(name: string): string {
  const words = name.split(/[^\p{L}\p{N}]+/u).filter(Boolean);
  const capitalised = words.map((word) =>
    upperFirst(word === word.toUpperCase() ? word.toLowerCase() : word),
  );
  // In `URLPath`, the last capital starts the next word.
  return capitalised.join('').replace(/^\p{Lu}+(?=\p{Lu}\p{Ll})|^\p{Lu}/u, (start) => start.toLowerCase());
}

export function pascalCase(name: string): string {
  return upperFirst(camelCase(name));
}

function upperFirst(word: string): string {
  return word.replace(/^./u, (first) => first.toUpperCase());
}

/** The member's name for a column: in camel case where only that column would match it, else the column's own. */
export function memberName(column: string, columns: readonly string[]): string {
  const camel = camelCase(column);
  const isClear =
    fold(camel) === fold(column) && columns.filter((other) => fold(other) === fold(column)).length === 1;
  const name = isClear ? camel : column;
  return IDENTIFIER.test(name) ? name : JSON.stringify(name);
}

/** A database's name, as a tag takes it. */
export function quoted(name: string): string {
  return /^[a-z_]\w*$/i.test(name) ? name : `"${name.replaceAll('"', '""')}"`;
}

/** Hands out identifiers, each once. */
export class Identifiers {
  private readonly taken: Set<string>;

  constructor(reserved: Iterable<string>) {
    this.taken = new Set(reserved);
  }

  /** A word that is reserved or taken gets the `suffix`, and then a number. */
  take(wanted: string, suffix = ''): string {
    const base = IDENTIFIER.test(wanted) ? wanted : `_${wanted}`;
    let name = base;
    for (let number = suffix ? 1 : 2; this.taken.has(name); number++) {
      name = `${base}${suffix}${number > 1 ? number : ''}`;
    }
    this.taken.add(name);
    return name;
  }
}
