import { isUtf8 } from 'node:buffer';
import { existsSync, readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { Report } from '../diagnostics.js';
import { stampOf } from '../project/stamp.js';
import { type Tag, unquote } from './tags.js';

/** The text of the file that an `@sqlFile` tag names, with LF line ends. */
export function readSqlFile(tag: Tag, report: Report): string | undefined {
  const name = unquote(tag.text);
  const places = homesOf(tag).map((home) => resolve(dirname(home), name.replaceAll('\\', '/')));
  const path = places.find((place) => existsSync(place)) ?? places[0];
  report.files.add(path);
  report.stamps.set(path, stampOf(path));
  try {
    const sql = decodeSql(readFileSync(path)).replace(/\r\n?/g, '\n').trim();
    if (sql) return sql;
    report.error('tag', tag, `${name} is empty.`);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const advice = tag.file.isDeclarationFile
      ? 'A compiled library must ship its .sql files beside its .d.ts files.'
      : 'The path is relative to the file that holds the tag.';
    const cause = code === 'ENOENT' ? `there is no file ${path}. ${advice}` : message;
    report.error('tag', tag, `Cannot read ${name}: ${cause}`);
  }
  return undefined;
}

/** The file that holds the tag and, for a declaration file, the source that it was compiled from. */
function homesOf({ file }: Tag): string[] {
  if (!file.isDeclarationFile) return [file.fileName];
  // The compiler notes this where a project reference stands in for its source.
  const homes = [file.fileName, (file as { originalFileName?: string }).originalFileName ?? file.fileName];
  try {
    const map = JSON.parse(readFileSync(`${file.fileName}.map`, 'utf8')) as { sources: string[] };
    return [...homes, resolve(dirname(file.fileName), map.sources[0])];
  } catch {
    return homes;
  }
}

const SAVE_AS = 'Save it as UTF-8 or UTF-16.';

export function decodeSql(bytes: Buffer): string {
  const encoding = detectEncoding(bytes);
  if (!/^UTF-(8|16)/.test(encoding)) throw new Error(`it is in ${encoding}. ${SAVE_AS}`);
  if (encoding === 'UTF-8' && !isUtf8(bytes)) {
    const line = bytes
      .toString('latin1')
      .split('\n')
      .findIndex((text) => !isUtf8(Buffer.from(text, 'latin1')));
    throw new Error(
      `line ${line + 1} is not UTF-8, but in a legacy code page such as Windows-1252 (ANSI, Latin-1). ${SAVE_AS}`,
    );
  }
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new Error(`it starts as ${encoding}, but is cut short or damaged. ${SAVE_AS}`);
  }
}

/** By the byte-order mark, else by the zero bytes of the first character, which in SQL is ASCII. */
function detectEncoding(bytes: Buffer): string {
  const start = bytes.toString('hex', 0, 4);
  if (/^(fffe0000|0000feff|..000000|000000..)$/.test(start)) return 'UTF-32';
  if (/^(fffe|..00)/.test(start)) return 'UTF-16LE';
  if (/^(feff|00)/.test(start)) return 'UTF-16BE';
  return start.startsWith('2b2f76') ? 'UTF-7' : 'UTF-8';
}
