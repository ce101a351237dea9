import { expect } from 'chai';
import { setTimeout as sleep } from 'node:timers/promises';
import { BindingError, DatabaseError, type InOut, type Out, inOut, out } from 'sqlface';
import { rejection } from '../support/failures.js';
import { usePeer } from './peer/peer.js';
import { INT, error, objects, output, returnStatus, type } from './peer/tokens.js';

interface IShop {
  findBeerAsync(style: string, limit?: number): Promise<{ name: string }[]>;
  restock(count: InOut<number>, note: Out<string>, returnValue: Out<number>): Promise<void>;
  /** @sql [my schema].[Odd ]]Name] */
  odd(): Promise<void>;
  priceOf(id: number): Promise<number>;
  cheapBeers(limit: number): Promise<{ name: string }[]>;
}

describe('SQL Server, scripted: routines', () => {
  const test = usePeer();
  const shop = () => test.conn.as<IShop>();
  const sent = () => test.peer.last.parameters.map(({ name, type, value }) => [name, type, value]);
  const findBeer = { name: 'Find_Beer', fields: ['Style varchar(10)', 'Limit int = 5'] };

  it("calls a procedure by RPC with the server's types, and leaves out what has a default", async () => {
    test.peer.catalog.define(findBeer);
    test.peer.answer(objects({ Name: 'Pils' }));
    expect(await shop().findBeerAsync('lager')).to.eql([{ name: 'Pils' }]);
    expect(test.peer.last).to.include({ kind: 'procedure', text: '[dbo].[Find_Beer]' });
    expect(sent()).to.eql([['Style', 'VarChar(10)', 'lager']]);
  });

  it('fills outputs, in whatever order they come, and the return status', async () => {
    const { peer } = test;
    peer.catalog.define({ name: 'Restock', fields: ['Note nvarchar(max) output', 'Count int output'] });
    peer.answer(
      returnStatus(-3),
      output('Count', INT, 12),
      output('Note', type('NVarChar', { length: Infinity }), 'fëw'),
    );
    const [count, note, status] = [inOut(2), out<string>(), out<number>()];
    await shop().restock(count, note, status);
    expect([count.value, note.value, status.value]).to.eql([12, 'fëw', -3]);
    expect(sent()).to.eql([
      ['Note', 'NVarChar(max)', null],
      ['Count', 'IntN(4)', 2],
    ]);
    expect(peer.last.parameters.map((one) => [one.output, one.useDefault])).to.eql([
      [true, false],
      [true, false],
    ]);
  });

  it('lets an output start from its default', async () => {
    test.peer.catalog.define({ name: 'Next', fields: ['Seed int = 7 output'] });
    await test.conn.execute('Next');
    expect(test.peer.last.parameters[0]).to.include({ output: true, useDefault: true });
  });

  it('quotes names', async () => {
    test.peer.catalog.define({ schema: 'my schema', name: 'Odd ]Name' });
    await shop().odd();
    expect(test.peer.log).to.eql(['[my schema].[Odd ]]Name]']);
  });

  it('calls a synonym by its own name, with the parameters of what it stands for', async () => {
    test.peer.catalog.define({ ...findBeer, schema: 'v2', name: 'Search' });
    test.peer.catalog.define({ name: 'FindBeer', type: 'SN', base: '[other].[v2].[Search]' });
    await shop().findBeerAsync('ale', 3);
    expect(test.peer.log).to.eql(['[dbo].[FindBeer]']);
    expect(sent()).to.eql([
      ['Style', 'VarChar(10)', 'ale'],
      ['Limit', 'IntN(4)', 3],
    ]);
  });

  it('says why a synonym for a linked server cannot be read', async () => {
    test.peer.catalog.define({ name: 'FindBeer', type: 'SN', base: '[far].[other].[dbo].[Search]' });
    await rejection(shop().findBeerAsync('ale'), BindingError, 'linked server', 'SQL text');
  });

  it('selects from functions, with DEFAULT for what is left out', async () => {
    const { peer } = test;
    peer.catalog.define({ name: 'PriceOf', type: 'FN', fields: ['Id int', 'Tax bit = 1'] });
    peer.catalog.define({ name: 'CheapBeers', type: 'IF', fields: ['Limit money'] });
    peer.answer(objects({ PriceOf: 4 }));
    expect(await shop().priceOf(1)).to.equal(4);
    await shop().cheapBeers(2.5);
    expect(peer.log).to.eql([
      'SELECT [dbo].[PriceOf](@Id, DEFAULT) AS [PriceOf]',
      'SELECT * FROM [dbo].[CheapBeers](@Limit)',
    ]);
    expect(peer.last.declared).to.equal('@Limit money');
  });

  describe('defaults', () => {
    for (const [header, optional] of [
      ['CREATE PROC p @a int, @b int = 1 AS SET @a = 2', 'b'],
      ['create or alter procedure dbo.p(@a AS decimal(9,2)=-1.5,@b varchar(9))as select @b=1', 'a'],
      [
        "/* @b = 1 /* as */ */ CREATE PROC [as @b = 1] @a char(9) = 'x, @b = ''1' -- , @b = 2\n, @b int OUTPUT AS",
        'a',
      ],
      ["CREATE PROC p@1 @a [int]=NULL, @b dbo.Code WITH EXECUTE AS 'me' AS DECLARE @c int = 1", 'a'],
      ['CREATE PROC p;1\n@a int\n,@b/**/int\nAS\nDECLARE @x int = 1, @y int = 2', ''],
    ]) {
      it(`come from the definition: ${header.slice(0, 50).replaceAll('\n', ' ')}`, async () => {
        test.peer.catalog.define({ name: 'p', fields: ['a int', 'b int'], definition: header });
        const runs = (parameters: object) =>
          test.conn.execute('p', parameters).then(
            () => true,
            (failed) => (failed instanceof BindingError ? false : failed),
          );
        expect([await runs({ b: 1 }), await runs({ a: 1 })]).to.eql([optional === 'a', optional === 'b']);
      });
    }

    it("come from the server's error where the definition is hidden", async () => {
      const { peer } = test;
      peer.catalog.define({ ...findBeer, definition: null });
      expect(await shop().findBeerAsync('ale')).to.eql([]);
      const words = "Procedure or function 'Find_Beer' expects parameter '@Limit', which was not supplied.";
      const refusal = [error(201, words, { procedure: 'dbo.Find_Beer', line: 0 })];
      // The second is for the try after the catalog is read again.
      peer.answers.push(refusal, refusal);
      await rejection(shop().findBeerAsync('ale'), BindingError, 'IShop.findBeerAsync', '"Limit"');
    });
  });

  describe('a procedure that changes', () => {
    it('is read again when the server refuses the call', async () => {
      const { peer, conn } = test;
      peer.catalog.define({ name: 'Save', fields: ['Id int'] });
      await conn.execute('Save', { id: 1, name: 'a' });
      peer.catalog.define({ name: 'Save', fields: ['Id int', 'Name char(1)'] });
      peer.answer(
        error(201, "Procedure or function 'Save' expects parameter '@Name'", { procedure: 'Save', line: 0 }),
      );
      await conn.execute('Save', { id: 1, name: 'a' });
      expect(sent()).to.eql([
        ['Id', 'IntN(4)', 1],
        ['Name', 'Char(1)', 'a'],
      ]);
    });

    for (const [when, wait] of [
      ['within a second', () => sleep(1050)],
      [
        'at once after a change from this process',
        async () => (await test.peer.connect()).script('ALTER PROC Save'),
      ],
    ] as const) {
      it(`gets a new parameter that has a default, ${when}`, async () => {
        const { peer, conn } = test;
        const save = () => conn.execute('Save', { id: 1, name: 'a' });
        peer.catalog.define({ name: 'Save', fields: ['Id int'] });
        await save();
        peer.catalog.define({ name: 'Save', fields: ['Id int', 'Name char(1) = NULL'], modified: 1 });
        await wait();
        await save();
        const calls = peer.requests.filter(({ kind }) => kind === 'procedure');
        expect(calls.map(({ parameters }) => parameters.length)).to.eql([1, 2]);
      });
    }

    it('is read again when a value no longer fits what was read', async () => {
      test.peer.catalog.define(findBeer);
      await shop().findBeerAsync('ale');
      test.peer.catalog.define({ ...findBeer, fields: ['Style varchar(30)', 'Limit int = 5'] });
      await shop().findBeerAsync('imperial stout');
      expect(sent()).to.eql([['Style', 'VarChar(30)', 'imperial stout']]);
    });

    it('is not run again for the same error from a procedure that it calls', async () => {
      const { peer, conn } = test;
      peer.catalog.define({ name: 'Save' });
      await conn.execute('Save');
      peer.answer(
        error(201, "Procedure or function 'Audit' expects parameter '@Who'", { procedure: 'Audit', line: 0 }),
      );
      await rejection(conn.execute('Save'), DatabaseError, 'Audit');
      peer.answer(error(8114, 'Error converting data type', { procedure: 'Save', line: 7 }));
      await rejection(conn.execute('Save'), DatabaseError, 'converting');
      peer.answer(error(8144, 'Too many arguments', { procedure: 'old.Save', line: 0 }));
      await rejection(conn.execute('Save'), DatabaseError, 'Too many');
      // From dynamic SQL, which names no procedure of its own.
      peer.answer(error(2812, "Could not save or find stored procedure 'Other'."));
      await rejection(conn.execute('Save'), DatabaseError, 'Other');
      expect(peer.requests).to.have.length(5);
    });
  });
});
