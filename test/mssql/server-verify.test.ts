import { expect } from 'chai';
import type { Out } from 'sqlface';
import { describeOn, named } from '../support/index.js';

interface Keg {
  id: number;
  name: string;
}

interface IRight {
  /** @sql SELECT TOP (@count) Id, Name FROM Keg WHERE Name IN (@names); */
  top(count: number, names: string[]): Promise<Keg[]>;
  /** @sql SELECT @total = COUNT(*) FROM Keg */
  total(total: Out<number>): Promise<void>;
  /** @sql SELECT Id, Name FROM Keg DELETE Keg */
  drain(): Promise<Keg[]>;
  /** @sql SELECT Id, Name FROM #Held */
  held(): Promise<Keg[]>;
  takeKegs(ids: number[], taken: Out<number>): Promise<Keg[]>;
  kegsOver(id: number): Promise<Keg[]>;
}

interface IWrong {
  /** @sql SELECT Id, Nam FROM Keg */
  misspelt(): Promise<Keg[]>;
  /** @sql SELECT Id FROM Keg WHERE Id = @id */
  short(id: number): Promise<Keg[]>;
}

describeOn(named('mssql'), 'verify() on SQL Server', (db) => {
  db.setUp(`
    CREATE TABLE Keg (Id int NOT NULL, Name nvarchar(9) NOT NULL)
    INSERT Keg VALUES (1, 'full')
    CREATE TYPE Ids AS TABLE (Id int)
    GO
    CREATE PROCEDURE TakeKegs @Ids Ids READONLY, @Taken int OUTPUT AS DELETE Keg OUTPUT deleted.*
    GO
    CREATE FUNCTION KegsOver(@Id int) RETURNS TABLE AS RETURN SELECT Id, Name FROM Keg WHERE Id > @Id`);

  it('finds no error in what is right, and runs none of it', async () => {
    const findings = await db.conn.verify<IRight>();
    expect(findings.filter(({ severity }) => severity === 'error')).to.eql([]);
    expect(findings.map(({ method }) => method))
      .to.include('IRight.held')
      .and.not.include('IRight.top');
    expect(await db.conn.scalar<number>('SELECT COUNT(*) FROM Keg')).to.equal(1);
  });

  it('finds text that does not compile, and a member with no column', async () => {
    const findings = await db.conn.verify<IWrong>();
    expect(findings.map(({ severity, method }) => `${severity} ${method}`)).to.eql([
      'error IWrong.misspelt',
      'error IWrong.short',
    ]);
  });
});
