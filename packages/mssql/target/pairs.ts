import { invalidTarget } from './invalid.js';

export type Pair = readonly [key: string, value: string];

const QUOTE_IT = 'Put a value that holds ; or a quote in quotes, and double that quote inside it.';

/** Reads `key=value;…` by the rules of ADO.NET, in linear time. Braces quote too after ODBC's `Driver=`. */
export function readPairs(text: string): Pair[] {
  const pairs: Pair[] = [];
  const closers: Record<string, string> = { '"': '"', "'": "'" };
  const skip = (pattern: RegExp, from: number): number => {
    pattern.lastIndex = from;
    pattern.test(text);
    return pattern.lastIndex;
  };

  for (let at = skip(/[\s;]*/y, 0); at < text.length; at = skip(/[\s;]*/y, at)) {
    const place = `setting ${pairs.length + 1}`;
    const equals = skip(/[^=;]*/y, at);
    if (text[equals] !== '=') {
      const other = pairs.length ? QUOTE_IT : 'Use Server=host;Database=name;… or the URL of a database.';
      throw invalidTarget(`has no "=" in ${place}. ${other}`);
    }
    const key = text.slice(at, equals).trim();
    if (key.toLowerCase() === 'driver') closers['{'] = '}';

    const start = skip(/\s*/y, equals + 1);
    const closer = closers[text[start]];
    if (!closer) {
      at = skip(/[^;]*/y, start);
      pairs.push([key, text.slice(start, at).trimEnd()]);
      continue;
    }
    let end = text.indexOf(closer, start + 1);
    while (end >= 0 && text[end + 1] === closer) end = text.indexOf(closer, end + 2);
    at = skip(/\s*/y, end + 1);
    if (end < 0 || (at < text.length && text[at] !== ';'))
      throw invalidTarget(`has a stray quote in ${place}. ${QUOTE_IT}`);
    pairs.push([key, text.slice(start + 1, end).replaceAll(closer + closer, closer)]);
  }
  return pairs;
}

const URL_PARTS = /^mssql:\/\/([^/?]*)(?:\/([^?]*))?(?:\?(.*))?$/is;
const ESCAPE_IT = 'Write @ : / ? # and % in a name or password as %40 %3A %2F %3F %23 and %25.';

/** `mssql://user:password@host:port/database?key=value`, as the same pairs. The host may be `host\instance`. */
export function readUrl(text: string): Pair[] {
  const [, authority, path = '', search = ''] = URL_PARTS.exec(text) ?? [];
  if (authority === undefined || `${path}${search}`.includes('@'))
    throw invalidTarget(`is not a valid URL. ${ESCAPE_IT}`);
  const cut = authority.lastIndexOf('@');
  const [user, ...password] = authority.slice(0, Math.max(cut, 0)).split(':');
  const [, host, port] = /^(\[[^\]]*\]|[^:]*)(?::(\d*))?$/.exec(authority.slice(cut + 1)) ?? [];
  if (host === undefined) throw invalidTarget(`has a port that is not a number. ${ESCAPE_IT}`);
  try {
    const own = {
      server: port ? `${host},${port}` : host,
      user,
      password: password.join(':'),
      database: path,
    };
    const pairs = Object.entries(own).map(([key, value]): Pair => [key, decodeURIComponent(value)]);
    return [...pairs, ...new URLSearchParams(search)];
  } catch {
    throw invalidTarget(`has a % that starts no escape. ${ESCAPE_IT}`);
  }
}
