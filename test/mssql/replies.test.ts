import { expect } from 'chai';
import { DatabaseError } from 'sqlface';
import { rejection } from '../support/failures.js';
import { usePeer } from './peer/peer.js';
import {
  INT,
  NVARCHAR,
  STATEMENT,
  columns,
  done,
  error,
  hex,
  objects,
  print,
  recordset,
  row,
} from './peer/tokens.js';

const FOR_JSON = 'JSON_F52E2B61-18A1-11d1-B105-00805F49916B';

describe('SQL Server, scripted: replies', () => {
  const test = usePeer();

  it('reads several recordsets among counts, messages and browse tokens', async () => {
    const browse = hex('a9 0200 0100  a4 0500 01 0100 7400  a5 0300 010108');
    test.peer.answer(
      print('starting'),
      done(STATEMENT.update, 3),
      ...[
        columns(['Id', INT], ['Id', INT], ['', INT]),
        browse,
        row([INT, INT, INT], [1, 2, 3]),
        done(STATEMENT.select),
      ],
      recordset([['Id', INT]]),
      print('last'),
      recordset([['', INT]], [7], [8]),
    );
    const { set1, set2, set3 } = await test.conn.queryResults<{ id: number }, { id: number }, number>(
      'SELECT 1',
    );
    expect([set1, set2, set3]).to.eql([[{ id: 1 }], [], [7, 8]]);
  });

  it('counts changed rows, and neither selected rows nor assignments', async () => {
    const inserted = [columns(['Id', INT]), row([INT], [1]), done(STATEMENT.insert, 1)];
    test.peer.answer(
      done(STATEMENT.select, 1),
      done(STATEMENT.update, 2 ** 32),
      objects({ id: 1 }),
      ...inserted,
    );
    expect(await test.conn.execute('UPDATE Beer SET Id = 1')).to.equal(2 ** 32 + 1);
    test.peer.answer(done(STATEMENT.update));
    expect(await test.conn.execute('UPDATE Beer SET Id = 1')).to.equal(0);
  });

  it('joins the rows of FOR JSON and FOR XML', async () => {
    const { peer, conn } = test;
    const json = recordset([[FOR_JSON, NVARCHAR]], ['[{"name":"Pi'], ['ls"},{"name"'], [':"Bock"}]']);
    const beers = [{ name: 'Pils' }, { name: 'Bock' }];
    peer.answers.push([json], [json], [json]);
    expect(await conn.scalar<string>('SELECT 1')).to.equal(JSON.stringify(beers));
    expect(await conn.scalar<{ name: string }[]>('SELECT 1')).to.eql(beers);
    expect(await conn.query<{ name: string }>('SELECT 1')).to.eql(beers);
    peer.answer(recordset([[FOR_JSON.replace('JSON', 'XML'), NVARCHAR]], ['<a'], ['/>']));
    expect(await conn.query<string>('SELECT 1')).to.eql(['<a/>']);
  });

  it('rejects for an error after some rows, with every message, and keeps the connection', async () => {
    const { peer, conn } = test;
    peer.answer(objects({ id: 1 }), error(50000, 'First.'), objects({ id: 2 }), error(2627, 'Second.'));
    const failed = await rejection(conn.query('SELECT 1'), DatabaseError, 'First.', 'Second.');
    expect(failed.kind).to.equal('unique');
    expect(failed.cause).to.include({ number: 50000 });
    await conn.execute('SELECT 2');
    expect(peer.logins).to.have.length(1);
  });

  it('sorts errors by number', async () => {
    const conflict = (keyword: string) =>
      `The statement conflicted with the ${keyword} constraint "a check", column 'check'.`;
    const cases: [number, string, string][] = [
      [2601, 'Duplicate', 'unique'],
      [515, 'NULL', 'notNull'],
      [547, conflict('FOREIGN KEY'), 'foreignKey'],
      [547, conflict('REFERENCE'), 'foreignKey'],
      [547, conflict('CHECK'), 'check'],
      [547, 'Die INSERT-Anweisung steht in Konflikt mit der CHECK-Einschränkung "x".', 'check'],
      [1205, 'Victim', 'deadlock'],
      [3960, 'Update conflict', 'serialization'],
      [8134, 'Divide by zero', 'other'],
    ];
    for (const [number, words, kind] of cases) {
      test.peer.answer(error(number, words));
      expect((await rejection(test.conn.execute('SELECT 1'), DatabaseError, words)).kind, words).to.equal(
        kind,
      );
    }
  });

  for (const [what, token] of [
    ['a fatal error', error(596, 'The session is in the kill state.', { severity: 21 })],
    ['an unknown token', hex('01')],
    ['an unknown type', hex('81 0100 00000000 0000 f9 00')],
    ['a reply that stops short', hex('ab ffff')],
  ] as const) {
    it(`drops the connection after ${what}`, async () => {
      const { peer, conn } = test;
      peer.answer(token);
      expect((await rejection(conn.execute('SELECT 1'), DatabaseError)).kind).to.equal('connection');
      await conn.execute('SELECT 2');
      expect(peer.logins).to.have.length(2);
    });
  }
});
