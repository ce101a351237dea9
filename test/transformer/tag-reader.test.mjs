import { createRequire } from 'node:module';
import { expect } from 'chai';
import fc from 'fast-check';

const require = createRequire(import.meta.url);
const { readTags } = require('../../dist/transformer/tags/read-tags.js');
const { decodeSql } = require('../../dist/transformer/tags/sql-file.js');

const comment = (lines, end = '\n') => `/**${end}${lines.map((line) => ` * ${line}${end}`).join('')} */`;
const scopeOf = (...names) => ({
  isArgument: (name) => names.includes(name),
  fills: (name) => names.includes(name),
});
const read = (text, ...names) => {
  const { tags, problems } = readTags(text, scopeOf(...names));
  return [...tags.map(({ name, text }) => `${name}: ${text}`), ...problems.map(() => 'problem')];
};

describe('transformer: the tag reader', () => {
  const STAYS_SQL = [
    ['@type', 'type'],
    ['@type IS NULL'],
    ['@param', 'param'],
    ['@param AND b = 1', 'param'],
    ['@name, @description)'],
    ['@description', 'description'],
    ['@schema = s'],
    ['@column.name'],
    ['@version AS v', 'version'],
    ['@unheardOf thing'],
    ['@columns', 'columns'],
    ['* FROM t'],
  ];
  for (const [line, ...names] of STAYS_SQL) {
    it(`keeps the line "${line}" in the SQL`, () => {
      expect(read(comment(['@sql SELECT a', line]), ...names)).to.eql([`sql: SELECT a\n${line}`]);
    });
  }

  const ENDS_SQL = [
    '@param id the key',
    '@param {number} id',
    '@param [id]',
    '@returns - beers',
    '@type {X}',
    '@deprecated',
    '@see ./x',
  ];
  for (const line of ENDS_SQL) {
    it(`ends the SQL at "${line}"`, () => {
      expect(read(comment(['@sql SELECT @id', '', line, 'more prose']), 'id')).to.eql(['sql: SELECT @id']);
    });
  }

  it('asks for a fence where a line could be either', () => {
    expect(read(comment(['@sql SELECT a', '@merge']), 'merge')).to.include('problem');
    expect(read(comment(['@sql SELECT a,', '@description d']))).to.include('problem');
    expect(read(comment(['@sql DECLARE @version int = 1 PRINT', '@version v']))).to.include('problem');
  });

  it('starts a tag only at the start of a line or of the comment', () => {
    expect(read('/** @SQL SELECT @schema, @merge */')).to.eql(['sql: SELECT @schema, @merge']);
    expect(read('/** Use @sql here. */')).to.eql([]);
  });

  it('skips examples, and reads an escaped comment end', () => {
    expect(
      read(comment(['@example', "@Column('x')", '```ts', '@sql no', '```', '@sql /*+ h *\\/ SELECT 1'])),
    ).to.eql(['sql: /*+ h */ SELECT 1']);
  });

  it('joins the lines of a wrapped tag, but not the prose after it', () => {
    const lines = [
      '@recordset 1 Beer,',
      '  Glass',
      '  child id=a',
      '  into=b',
      'child rows follow',
      '@merge',
    ];
    expect(read(comment(lines))).to.eql(['recordset: 1 Beer, Glass child id=a into=b', 'merge: ']);
  });

  it('keeps a star of the SQL in a comment with no margin', () => {
    expect(read('/** @sql\n    SELECT\n    * FROM t\n */')).to.eql(['sql: SELECT\n    * FROM t']);
  });

  const settings = { seed: 20_260_101, numRuns: 1500 };
  const piece = fc.oneof(
    fc.constantFrom(
      '@sql',
      '@param',
      '@type',
      '@recordset',
      '@slq',
      '@bind',
      '@schema',
      '@',
      '*',
      ' ',
      '=',
      '{',
      '"',
      '[',
      ',',
    ),
    fc.string({ unit: 'grapheme', maxLength: 6 }),
  );
  const lineOf = (pieces) => fc.array(pieces, { maxLength: 6 }).map((parts) => parts.join(''));

  it('reads any comment, and places all that it finds on an @', () => {
    const lines = fc.array(lineOf(fc.oneof(piece, fc.constantFrom('```', '```sql', '\r', '\n'))));
    const property = fc.property(lines, (given) => {
      const text = comment(given);
      const { tags, problems } = readTags(text, scopeOf('type', 'schema'));
      for (const { offset } of [...tags, ...problems]) expect(text[offset]).to.equal('@');
    });
    fc.assert(property, settings);
  });

  it('takes a fenced block whole, with any line ends', () => {
    const lines = fc.array(lineOf(piece).filter((line) => !/[`\r\n]|\*\\\//.test(line)));
    const property = fc.property(lines, fc.constantFrom('\n', '\r\n'), (given, end) => {
      const sql = ['SELECT', ...given, 'FROM t'];
      const text = comment(['@sql', '```sql', ...sql, '```', '@merge'], end);
      expect(read(text, 'type')).to.eql([`sql: ${sql.join('\n')}`, 'merge: ']);
    });
    fc.assert(property, settings);
  });

  // At this size, anything slower than linear runs for many minutes, and so into the test's timeout.
  it('reads comments of a million characters, made to trip it', () => {
    const starts = [
      '@sql ',
      '@sql a\n@x',
      '@sql a\n@name',
      '@bind ',
      '@bind a=',
      '@schema ',
      '@column ',
      '@sql ```',
      '```',
    ];
    for (const start of starts) {
      for (const unit of [' ', 'a', '@', '`', '[', '"', 'a=b ', 'a.', 'a ', '\n', '\n@name x', '\n@sql\n']) {
        const { tags, problems } = readTags(
          `/** ${start}${unit.repeat(unit.includes('\n') ? 30_000 : 1e6 / unit.length)}= */`,
          scopeOf('name'),
        );
        if (start[0] === '@') expect(tags.length + problems.length, start + unit).to.be.above(0);
      }
    }
  });
});

describe('transformer: SQL files', () => {
  const SQL = "SELECT 'Weißbier 🍺'";
  const utf16 = (text) => Buffer.from(text, 'utf16le');
  const READABLE = {
    'UTF-8': Buffer.from(SQL),
    'UTF-8 with a mark': Buffer.from(`\uFEFF${SQL}`),
    'UTF-16LE with a mark': utf16(`\uFEFF${SQL}`),
    'UTF-16BE with a mark': utf16(`\uFEFF${SQL}`).swap16(),
    'UTF-16LE': utf16(SQL),
    'UTF-16BE': utf16(SQL).swap16(),
  };
  for (const [name, bytes] of Object.entries(READABLE)) {
    it(`reads ${name}`, () => expect(decodeSql(bytes)).to.equal(SQL));
  }

  it('names an encoding that it does not read', () => {
    expect(() => decodeSql(Buffer.from("SELECT\n'Weißbier'", 'latin1'))).to.throw(/line 2 .* Windows-1252/);
    expect(() => decodeSql(Buffer.from('fffe000053000000', 'hex'))).to.throw(/UTF-32/);
    expect(() => decodeSql(utf16(`\uFEFF${SQL}`).subarray(0, -1))).to.throw(/UTF-16LE, but is cut short/);
  });
});
