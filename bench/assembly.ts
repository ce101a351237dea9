// Shows that assembly is linear: ten times the rows may take at most fifteen times as long.
import { ok } from 'node:assert';
import { cpus } from 'node:os';
import { connect, type Connection, returns, some, together } from 'sqlface';
import { createPostgres } from '../test/support/engines/postgres.js';

const PARENTS = 100_000;
const CHILDREN_EACH = 10;
const LIMIT = 15;
const ROUNDS = Number(process.argv[2] ?? 3);

interface Child {
  id: number;
  name: string;
}

interface Parent {
  id: number;
  children: Child[];
}

/** The children of one parent lie far apart, which is the hard case for grouping. */
const CHILDREN = `
  SELECT n % @parents::int AS parent_id, n AS id, 'child' AS name
  FROM generate_series(0, @parents::int * ${CHILDREN_EACH} - 1) n`;

const WAYS: Record<string, (conn: Connection, parents: number) => Promise<Parent[]>> = {
  'two recordsets': (conn, parents) =>
    conn.query(
      `SELECT n AS id FROM generate_series(0, @parents::int - 1) n; ${CHILDREN}`,
      { parents },
      returns(some<Parent>()).thenChildren(some<Child>()),
    ),
  'one join': (conn, parents) =>
    conn.query(
      `SELECT parent_id AS id, id, name FROM (${CHILDREN}) c`,
      { parents },
      returns(together<Parent, Child>()),
    ),
};

/** Milliseconds of this process's CPU time, collector threads included, so that the server does not count. */
async function cost(read: () => Promise<Parent[]>, parents: number): Promise<number> {
  const start = process.cpuUsage();
  const result = await read();
  const { user, system } = process.cpuUsage(start);
  ok(result.length === parents && result.every(({ children }) => children.length === CHILDREN_EACH));
  return (user + system) / 1000;
}

function median(values: number[]): number {
  return [...values].sort((a, b) => a - b)[values.length >> 1];
}

async function compare(conn: Connection): Promise<void> {
  console.log(
    `Node ${process.version}, ${cpus()[0].model}; rows from PostgreSQL; median of ${ROUNDS} rounds`,
  );
  for (const [name, way] of Object.entries(WAYS)) {
    const run = (parents: number): Promise<number> => cost(() => way(conn, parents), parents);
    await run(PARENTS / 10);
    const [small, large]: number[][] = [[], []];
    for (let round = 0; round < ROUNDS; round++) {
      large.push(await run(PARENTS));
      // Not counted: it clears away what the large one left.
      await run(PARENTS / 10);
      // The mean of ten, since one run meets a full collection or none, by chance.
      let total = 0;
      for (let count = 0; count < 10; count++) total += await run(PARENTS / 10);
      small.push(total / 10);
    }
    const ratio = median(large) / median(small);
    const times = `${median(small).toFixed(0)} ms for a tenth, ${median(large).toFixed(0)} ms for ${PARENTS} parents`;
    console.log(`${name}: ${times}: ${ratio.toFixed(1)} times (at most ${LIMIT})`);
    if (ratio > LIMIT) process.exitCode = 1;
  }
}

async function main(): Promise<void> {
  const database = await createPostgres();
  try {
    await using conn = await connect(database.url);
    await compare(conn);
  } finally {
    await database.drop();
  }
}

main().catch((error: Error) => {
  console.error(error);
  process.exitCode = 1;
});
