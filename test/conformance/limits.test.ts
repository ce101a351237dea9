import { expect } from 'chai';
import fc from 'fast-check';
import { BindingError, type Connection, SqlfaceError } from 'sqlface';
import { describeOnAll, rejection, seeded } from '../support/index.js';

const MAX_SQL_LENGTH = 4_000_000;
const MAX_LIST_LENGTH = 1_000_000;

const fragments = [
  ...[
    "'",
    '"',
    '`',
    '[',
    ']',
    '\\',
    '$',
    '$a$',
    '--',
    '#',
    '/*',
    '*/',
    '(',
    ')',
    ',',
    ';',
    '.',
    ' ',
    '\n',
    '=',
    ':',
  ],
  ...['@', '@a', '@b.c', '@@', '<', 'E', 'é', '\ud800', '\0', '1'],
  ...['IN', 'NOT', 'SET', 'INTO', 'DECLARE', 'EXEC', 'CREATE TRIGGER', 'BEGIN', 'CASE', 'END'].map(
    (w) => ` ${w} `,
  ),
];

describeOnAll('limits', (db) => {
  // Nothing gives the first parameter a value, so the text is read whole and never sent.
  const read = (conn: Connection, text: string) =>
    rejection(conn.execute(`SELECT @absent, ${text}`), BindingError, '@absent');

  it('reads any text without a crash', async () => {
    const texts = fc.string({ unit: fc.constantFrom(...fragments), maxLength: 30 });
    await fc.assert(
      fc.asyncProperty(texts, async (text) => void (await read(db.conn, text))),
      seeded(300),
    );
  });

  // The lexer is the same for each target of a dialect.
  if (db.name === db.dialect) {
    // A reader that took quadratic time would not get through these before the timeout.
    it('reads long runs of whatever opens something', async () => {
      for (const run of ["'", '/*', '$a', '$a$ $b', '(', '[', '@a.', ' IN (@a)', ';', 'a', ' ', '\\']) {
        await read(db.conn, run.repeat(100_000 / run.length));
      }
    });
  }

  it('takes SQL up to the limit, and refuses more', async () => {
    await read(db.conn, 'a'.repeat(MAX_SQL_LENGTH - 'SELECT @absent, '.length));
    const error = await rejection(
      db.conn.execute('SELECT 1'.padEnd(MAX_SQL_LENGTH + 1)),
      SqlfaceError,
      `${MAX_SQL_LENGTH}`,
    );
    expect(error.code).to.equal('SQL_TOO_LONG');
    expect(error.message.length).to.be.below(500);
  });

  it('refuses a list over the limit, and points to bulk copy', async () => {
    const ids = new Array(MAX_LIST_LENGTH + 1).fill(1);
    const error = await rejection(
      db.conn.execute('SELECT 1 WHERE 1 IN (@ids)', { ids }),
      BindingError,
      '@ids',
      'bulkCopy',
    );
    expect(error.code).to.equal('LIST_TOO_LONG');
  });

  it('sends an object of 500 levels, and refuses more', async () => {
    const nested = (levels: number): object => (levels === 1 ? {} : { a: nested(levels - 1) });
    expect(JSON.parse(await db.conn.scalar<string>('SELECT @doc', { doc: nested(500) }))).to.eql(nested(500));
    await rejection(db.conn.execute('SELECT @doc', { doc: nested(501) }), BindingError, '@doc', '500');
  });
});
