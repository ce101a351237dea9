import type { ByDialect, Sql } from './database.js';

/**
 * The script that creates a routine from one body, for `db.setUp`. SQLite has none, and passes it over.
 *
 * @param signature as `get_beer(style varchar(50), max_id int)`, with no defaults or outputs
 * @param body SQL with `@style`. Qualify a column that shares a parameter's name: MySQL prefers the parameter.
 * @param returns what a PostgreSQL function returns, as `SETOF beer`. Without it, that is a procedure too.
 */
export function routine(signature: string, body: Sql, returns?: string): ByDialect<string> {
  const [, name, list] = /^(.*?)\((.*)\)$/s.exec(signature)!;
  const parameters = list ? list.split(/,\s*(?=[a-z_])/i) : [];
  const names = parameters.map((parameter) => parameter.split(' ')[0]);
  const bodies = typeof body === 'string' ? { other: body } : body;
  const bodyOn = (dialect: keyof typeof bodies, refer: (name: string) => string) =>
    (bodies[dialect] ?? bodies.other ?? '').replace(/(?<!@)@(\w+)/g, (_, found) => refer(found));

  const head = returns ? `FUNCTION ${signature} RETURNS ${returns}` : `PROCEDURE ${signature}`;
  return {
    postgres: `CREATE ${head} LANGUAGE sql AS $$ ${bodyOn('postgres', (p) => `$${names.indexOf(p) + 1}`)} $$`,
    mysql: `DELIMITER //\nCREATE PROCEDURE ${signature} BEGIN ${bodyOn('mysql', (p) => p)}; END //`,
    mssql: `CREATE PROCEDURE ${name} ${parameters.map((p) => `@${p}`).join(', ')} AS ${bodyOn('mssql', (p) => `@${p}`)}`,
  };
}
