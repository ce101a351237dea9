import type { Connection, ConnectOptions } from 'sqlface';
import { columnTypes, type ColumnTypes } from './column-types.js';
import type { Dialect, Engine, Scratch } from './engines/engine.js';
import type { Target } from './targets.js';

export type ByDialect<T> = Partial<Record<Dialect | 'other', T>>;
export type Sql = string | ByDialect<string>;

/** One suite's view of one target. The database is empty when the suite starts. */
export class TestDatabase {
  readonly name: Target['name'];
  readonly dialect: Dialect;
  readonly embedded: boolean;
  readonly types: ColumnTypes;
  #scratch!: Scratch;
  #conn?: Connection;
  readonly #opened: Connection[] = [];

  constructor(target: Target) {
    this.name = target.name;
    this.dialect = target.dialect;
    this.embedded = target.embedded ?? false;
    this.types = columnTypes[target.dialect];

    before('prepare the database', async function (this: Mocha.Context) {
      this.timeout(120_000);
      await prepare();
    });
    const prepare = async () => {
      this.#scratch = await target.scratch();
      await this.#scratch.empty();
      this.#conn = await this.connect();
    };
    after('close the connections', () => Promise.all(this.#opened.map((conn) => conn.close())));
  }

  /** The suite's own connection, with default options. Like `url` and `engine`, it is for hooks and tests. */
  get conn(): Connection {
    if (!this.#conn) throw new Error('db.conn exists only inside hooks and tests.');
    return this.#conn;
  }

  /** On PGlite it leads to a new database, not to this one. */
  get url(): string {
    return this.#scratch.url;
  }

  get engine(): Engine {
    return this.#scratch.engine;
  }

  /** Another pool on the same database. It is closed with the suite, if not before. */
  async connect(options?: ConnectOptions): Promise<Connection> {
    const conn = await (this.#scratch.connect?.(options) ?? require('sqlface').connect(this.url, options));
    this.#opened.push(conn);
    return conn;
  }

  is(...dialects: Dialect[]): boolean {
    return dialects.includes(this.dialect);
  }

  /** The choice for this dialect, else `other`. */
  pick<T>(choices: ByDialect<T>): T {
    const choice = choices[this.dialect] ?? choices.other;
    if (choice === undefined) throw new Error(`There is no choice for ${this.dialect}, and no "other".`);
    return choice;
  }

  /** Runs each script in turn. One that has no form for this dialect is passed over. */
  async run(...scripts: Sql[]): Promise<void> {
    for (const script of scripts) {
      const text = typeof script === 'string' ? script : (script[this.dialect] ?? script.other);
      if (text) await this.conn.script(text);
    }
  }

  /** `run`, once before the tests of the enclosing `describe`. */
  setUp(...scripts: Sql[]): void {
    before('set up the schema', () => this.run(...scripts));
  }

  /** Wraps a test that some engines cannot run. There it is skipped, with the reason in its title. */
  unless(reasons: Partial<Record<Engine, string>>, test: Mocha.AsyncFunc): Mocha.AsyncFunc {
    const engine = () => this.engine;
    return async function () {
      if (!reasons[engine()]) return test.call(this);
      this.test!.title += ` (${engine()}: ${reasons[engine()]})`;
      this.skip();
    };
  }
}
