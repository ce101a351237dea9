// Shows that assembly is linear: ten times the rows may take at most fifteen times as long.
import { ok } from 'node:assert';
import { cpus } from 'node:os';
import { connect, type Connection, returns, some, together } from 'sqlface';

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
  SELECT n % @parents AS parent_id, n AS id, 'child' AS name
  FROM numbers WHERE n < @parents * ${CHILDREN_EACH}`;

const WAYS: Record<string, (conn: Connection, parents: number) => Promise<Parent[]>> = {
  'two recordsets': (conn, parents) =>
    conn.query(
      `SELECT n AS id FROM numbers WHERE n < @parents; ${CHILDREN}`,
      { parents },
      returns(some<Parent>()).thenChildren(some<Child>()),
    ),
  'one join': (conn, parents) =>
    conn.query(
      `SELECT parent_id AS id, id, name FROM (${CHILDREN})`,
      { parents },
      returns(together<Parent, Child>()),
    ),
};

/** Milliseconds of this process's CPU time, collector threads included, so that other programs do not count. */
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

async function main(): Promise<void> {
  await using conn = await connect('sqlite::memory:');
  await conn.script(`
    CREATE TABLE numbers (n INTEGER PRIMARY KEY);
    WITH RECURSIVE up(n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM up LIMIT ${PARENTS * CHILDREN_EACH})
    INSERT INTO numbers SELECT n FROM up`);

  console.log(`Node ${process.version}, ${cpus()[0].model}; SQLite in memory; median of ${ROUNDS} rounds`);
  for (const [name, way] of Object.entries(WAYS)) {
    const run = (parents: number): Promise<number> => cost(() => way(conn, parents), parents);
    await run(PARENTS / 10);
    const [small, large]: number[][] = [[], []];
    for (let round = 0; round < ROUNDS; round++) {
      large.push(await run(PARENTS));
      // Not counted: it clears away what the large one left.
      await run(PARENTS / 10);
      small.push(await run(PARENTS / 10));
    }
    const ratio = median(large) / median(small);
    const times = `${median(small).toFixed(0)} ms for a tenth, ${median(large).toFixed(0)} ms for ${PARENTS} parents`;
    console.log(`${name}: ${times}: ${ratio.toFixed(1)} times (at most ${LIMIT})`);
    if (ratio > LIMIT) process.exitCode = 1;
  }
}

main().catch((error: Error) => {
  console.error(error);
  process.exitCode = 1;
});
