import { expect } from 'chai';
import type { Finding } from 'sqlface';
import { describeOn, named } from '../support/index.js';

interface Ale {
  id: number;
  name: string;
}
const summary = (findings: Finding[]) => findings.map(({ method, severity }) => `${method} ${severity}`);

describeOn(named('mysql'), 'verify', (db) => {
  db.setUp(`
    CREATE TABLE ale (id int AUTO_INCREMENT PRIMARY KEY, name varchar(20) NOT NULL);
    CREATE PROCEDURE page(skip int, take int) main: BEGIN
      DECLARE total, spare int DEFAULT 0;
      DECLARE CONTINUE HANDLER FOR NOT FOUND, SQLSTATE VALUE '23000' SET spare = 1;
      DECLARE EXIT HANDLER FOR SQLEXCEPTION BEGIN ROLLBACK; RESIGNAL; END;
      INSERT INTO ale (name) VALUES ('ran');
      SELECT count(*) INTO total FROM ale;
      IF skip < 0 THEN LEAVE main; ELSE WHILE spare DO SET spare = CASE WHEN take THEN 0 END; END WHILE; END IF;
      SELECT * FROM ale ORDER BY id LIMIT skip, take;
      SELECT total;
    END;
    CREATE PROCEDURE branch(n int) IF n THEN SELECT 1 AS id; ELSE SELECT * FROM ale; END IF;
    CREATE PROCEDURE dynamic() BEGIN PREPARE s FROM 'SELECT * FROM ale'; EXECUTE s; END;
    CREATE PROCEDURE scratch() BEGIN CREATE TEMPORARY TABLE t SELECT * FROM ale; SELECT * FROM t; END;
    CREATE FUNCTION add_ale() RETURNS int DETERMINISTIC BEGIN INSERT INTO ale (name) VALUES ('ran'); RETURN 1; END`);

  it("checks the rows of a procedure's own queries", async () => {
    interface Right {
      page(skip: number, take: number): Promise<[Ale[], { total: number }[]]>;
    }
    interface Wrong {
      page(skip: number, take: number): Promise<[Ale[], { count: number }[]]>;
    }
    expect(await db.conn.verify<Right>()).to.deep.equal([]);
    expect(summary(await db.conn.verify<Wrong>())).to.deep.equal(['Wrong.page error']);
  });

  it('lists rows that depend on a run as unchecked', async () => {
    interface Open {
      branch(n: number): Promise<Ale[]>;
      dynamic(): Promise<Ale[]>;
      scratch(): Promise<Ale[]>;
    }
    const expected = ['Open.branch unchecked', 'Open.dynamic unchecked', 'Open.scratch unchecked'];
    expect(summary(await db.conn.verify<Open>())).to.deep.equal(expected);
  });

  it(
    'checks RETURNING',
    db.unless({ mysql: 'it has none' }, async () => {
      interface Inserts {
        /** @sql INSERT INTO ale (name) VALUES (@name) RETURNING id, name */
        right(name: string): Promise<Ale>;
        /** @sql DELETE FROM ale WHERE name = @name RETURNING id */
        wrong(name: string): Promise<Ale>;
      }
      expect(summary(await db.conn.verify<Inserts>())).to.deep.equal(['Inserts.wrong error']);
    }),
  );

  it('runs nothing', async () => {
    interface Writes {
      page(skip: number, take: number): Promise<Ale[]>;
      addAle(): Promise<number>;
      /** @sql SELECT id FROM ale WHERE id = add_ale() AND id = (SELECT add_ale()) */
      nested(): Promise<number[]>;
      /** @sql INSERT INTO ale (name) VALUES ('ran'); DROP TABLE ale */
      text(): Promise<void>;
    }
    await db.conn.verify<Writes>();
    expect(await db.conn.query('SELECT * FROM ale')).to.deep.equal([]);
  });
});
