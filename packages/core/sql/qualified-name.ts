import type { QualifiedName } from '../driver/catalog.js';

const PART = /\[((?:[^\]]|\]\])+)\]|"((?:[^"]|"")+)"|`((?:[^`]|``)+)`|([\p{L}_#][\p{L}\p{M}\p{N}_$#@]*)/uy;

/** Longer than three quoted identifiers can be on any database. */
const LONGEST_NAME = 1000;

/** Reads `name`, `schema.name` or `database.schema.name`, in any database's quotes. Anything else is no name. */
export function parseName(written: string): QualifiedName | undefined {
  const text = written.trim();
  if (text.length > LONGEST_NAME) return undefined;
  const parts: (string | undefined)[] = [];
  for (let at = 0; parts.length < 3; at++) {
    // `database..name` leaves the schema to the server.
    if (parts.length === 1 && text[at] === '.') {
      parts.push(undefined);
      continue;
    }
    PART.lastIndex = at;
    const match = PART.exec(text);
    if (!match) return undefined;
    const [, bracketed, quoted, ticked, bare] = match;
    parts.push(
      bare ??
        bracketed?.replaceAll(']]', ']') ??
        quoted?.replaceAll('""', '"') ??
        ticked.replaceAll('``', '`'),
    );
    at = PART.lastIndex;
    if (at === text.length)
      return { database: parts.at(-3), schema: parts.at(-2), name: parts.at(-1) as string };
    if (text[at] !== '.') return undefined;
  }
  return undefined;
}

/** For messages. */
export function nameText({ database, schema, name }: QualifiedName): string {
  return [database, schema, name].filter(Boolean).join('.');
}
