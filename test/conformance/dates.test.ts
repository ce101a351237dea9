import { expect } from 'chai';
import { BindingError, MappingError } from 'sqlface';
import { describeOnAll, rejection, routine } from '../support/index.js';
import { stored } from './stored.js';

describeOnAll('values: dates and times', (db) => {
  db.setUp(
    `CREATE TABLE diary (day date, moment ${db.types.timestamp})`,
    routine(`write_diary(d date, m ${db.types.timestamp})`, 'INSERT INTO diary VALUES (@d, @m)'),
  );
  // The clocks of Los Angeles skip this hour.
  const moment = new Date('2024-03-10T02:30:00.125Z');
  const day = new Date('2024-03-10T00:00:00Z');

  for (const zone of ['America/Los_Angeles', 'Asia/Tokyo']) {
    describe(`in ${zone}`, () => {
      const original = process.env.TZ;
      before(() => {
        process.env.TZ = zone;
        expect(day.getTimezoneOffset()).not.to.equal(0);
      });
      after(() => (original === undefined ? delete process.env.TZ : (process.env.TZ = original)));
      beforeEach(() => db.conn.execute('DELETE FROM diary'));

      async function expectWritten() {
        const sql = 'SELECT day, day AS text, moment FROM diary';
        const row = await db.conn.single<{ day: Date; text: string; moment: Date }>(sql);
        expect(row).to.eql({ day, text: '2024-03-10', moment });
        const raw = await db.conn.scalar<string>(
          db.pick({
            mssql: 'SELECT CONVERT(varchar(30), moment, 121) FROM diary',
            other: 'SELECT CAST(moment AS char(30)) FROM diary',
          }),
        );
        expect(raw).to.match(/^2024-03-10.02:30:00\.125/);
      }

      it('reads them as UTC', async () => {
        await db.run("INSERT INTO diary VALUES ('2024-03-10', '2024-03-10 02:30:00.125')");
        await expectWritten();
      });

      it('writes them as UTC, and finds them again', async () => {
        await db.conn.execute('INSERT INTO diary VALUES (@day, @moment)', { day, moment });
        await expectWritten();
        const sql = 'SELECT count(*) FROM diary WHERE day = @day AND moment = @moment';
        expect(await db.conn.scalar<number>(sql, { day, moment })).to.equal(1);
      });

      it('writes a day given as text', async () => {
        await db.conn.execute('INSERT INTO diary VALUES (@day, @moment)', { day: '2024-03-10', moment });
        await expectWritten();
      });

      it('bulk-copies them as UTC', async () => {
        await db.conn.bulkCopy('diary', [{ day, moment }]);
        await expectWritten();
      });

      if (!db.is('sqlite')) {
        it('passes them to a routine as UTC, from a Date or from text', async () => {
          await db.conn.execute('write_diary', { d: day, m: moment });
          await expectWritten();
          await db.conn.execute('DELETE FROM diary');
          await db.conn.execute('write_diary', { d: '2024-03-10', m: '2024-03-10 02:30:00.125' });
          await expectWritten();
        });
      }

      it('reads text as a Date, in UTC unless it names a zone', async () => {
        for (const text of [
          '2024-03-10 02:30:00.125',
          '2024-03-10T02:30:00.125Z',
          '2024-03-10T11:30:00.125+09:00',
        ]) {
          expect(await db.conn.scalar<Date>(`SELECT '${text}'`)).to.eql(moment);
        }
        expect(await db.conn.scalar<Date>("SELECT '2024-03-10'")).to.eql(day);
      });
    });
  }

  it('reads a timestamp into a string as ISO 8601, or on SQLite as it is stored', async () => {
    const text = await db.conn.scalar<string>(
      await stored(db, db.types.timestamp, "'2024-03-10 02:30:00.125'"),
    );
    expect(text).to.equal(db.is('sqlite') ? '2024-03-10 02:30:00.125' : '2024-03-10T02:30:00.125Z');
  });

  it('reads a time of day as a string', async () => {
    expect(await db.conn.scalar<string>(await stored(db, 'time', "'13:45:07'"))).to.match(
      /^13:45:07(\.0+)?$/,
    );
  });

  it('keeps an early year', async () => {
    const sql = await stored(db, 'date', "'0099-01-02'");
    expect(await db.conn.scalar<Date>(sql)).to.eql(new Date('0099-01-02T00:00:00Z'));
    expect(await db.conn.scalar<string>(sql)).to.equal('0099-01-02');
  });

  it('refuses text that is no date, and never gives an invalid Date', async () => {
    for (const text of ['soon', '', '2024-02-30', '03/10/2024', '7']) {
      await rejection(db.conn.scalar<Date>(`SELECT '${text}' AS due`), MappingError, 'due');
    }
  });

  it('refuses to send an invalid Date', async () => {
    await rejection(db.conn.scalar<Date | null>('SELECT @due', new Date(NaN)), BindingError, 'due');
  });
});
