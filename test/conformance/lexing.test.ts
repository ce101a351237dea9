import { expect } from 'chai';
import fc from 'fast-check';
import type { CallEvent } from 'sqlface';
import { describeOnAll, seeded } from '../support/index.js';

const tricky = [
  "'",
  '"',
  '`',
  '[',
  ']',
  '\\',
  '$$',
  '$1',
  '?',
  ';',
  '--',
  '#',
  '/*',
  '*/',
  '@a',
  '@b',
  ' ',
  '\n',
  'x',
];
const texts = fc.string({ unit: fc.constantFrom(...tricky), maxLength: 8 });
const doubled = (text: string, quote: string) => text.replaceAll(quote, quote + quote);
const escaped = (text: string) => text.replace(/['\\]/g, '\\$&');

// The server is the judge: it must read each string, name and comment just as the lexer did.
describeOnAll('SQL text of random strings, names and comments', (db) => {
  const plainString = (text: string) => `'${doubled(text, "'")}'`;
  const strings = db.pick<((text: string) => string)[]>({
    postgres: [plainString, (text) => `E'${escaped(text)}'`, (text) => `$q$${text}$q$`],
    mysql: [(text) => `'${escaped(text)}'`, (text) => `"${doubled(doubled(text, '\\'), '"')}"`],
    // In T-SQL a backslash before a line break joins the lines.
    mssql: [(text) => `N${plainString(text).replaceAll('\\\n', "\\' + N'\n")}`],
    sqlite: [plainString],
  });
  const quotedName = (name: string) => `"${doubled(name, '"')}"`;
  const backtickName = (name: string) => `\`${doubled(name, '`')}\``;
  const names = db.pick<((name: string) => string)[]>({
    postgres: [quotedName],
    mysql: [backtickName],
    // Babelfish cannot read ]] in a name.
    mssql: [
      quotedName,
      (name) => `[${db.engine === 'babelfish' ? name.replaceAll(']', '') : doubled(name, ']')}]`,
    ],
    sqlite: [quotedName, backtickName, (name) => `[${name.replaceAll(']', '')}]`],
  });
  const oneLine = (text: string) => text.replaceAll('\n', '');
  const block = (text: string) => `/* ${text.replaceAll('*', '')} */`;
  const comments = [
    (text: string) => `-- ${oneLine(text)}\n`,
    block,
    ...db.pick<((text: string) => string)[]>({
      mysql: [(text) => `#${oneLine(text)}\n`],
      sqlite: [(text) => `/* ${block(text)}`],
      other: [(text) => `/* ${block(text)} ' @b */`],
    }),
  ];
  const written = (forms: ((text: string) => string)[]) =>
    fc.tuple(texts, fc.constantFrom(...forms)).map(([text, form]) => ({ text, sql: form(text) }));

  const statements = fc.array(
    fc.record({ comment: written(comments), string: written(strings), name: written(names) }),
    { minLength: 1, maxLength: 3 },
  );

  it('binds only the real parameters, and puts no value in the SQL', async () => {
    const events: CallEvent[] = [];
    const conn = await db.connect({ onCall: (event) => events.push(event) });
    const property = fc.asyncProperty(statements, texts, async (parts, text) => {
      const value = `marker${text}`;
      const sql = parts.map(({ comment, string, name }) => {
        const alias = `${name.sql[0]}n${name.sql.slice(1)}`;
        return `SELECT ${comment.sql}${string.sql} AS ${alias},@a${comment.sql}`;
      });
      type Row = [string, string];
      const sets = await conn.queryResults<Row, Row, Row>(sql.join(';'), { a: value });
      expect([...sets.set1, ...sets.set2, ...sets.set3]).to.eql(
        parts.map((part) => [part.string.text, value]),
      );
      expect(events.pop()!.sql).to.include('SELECT').and.not.include('marker');
    });
    await fc.assert(property, { ...seeded(100), includeErrorInReport: true });
  });
});
