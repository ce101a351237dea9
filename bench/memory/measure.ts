// One measurement for main.mjs: `measure URL WORK ROWS` prints its figures as JSON.
import { strictEqual } from 'node:assert';
import { setTimeout } from 'node:timers/promises';
import { connect, type Connection } from 'sqlface';

interface Row {
  id: number;
  name: string;
  note: string;
}

const [url, work, count] = process.argv.slice(2);
const rows = Number(count);
const SAMPLES = 20;
const NOTE = 'A note of some length, so that a row weighs about a hundred bytes on the wire.';

const peak = { live: 0, rss: 0 };

/** What is live is what a full collection leaves: the heap, and the buffers outside it. */
function sampleAt(row: number): void {
  if (row % Math.ceil(rows / SAMPLES) !== 0) return;
  peak.rss = Math.max(peak.rss, process.memoryUsage.rss());
  gc!();
  gc!();
  const { heapUsed, external } = process.memoryUsage();
  peak.live = Math.max(peak.live, heapUsed + external);
}

async function stream(conn: Connection): Promise<void> {
  // A table joined with itself makes the rows on every database, and stores none of them.
  const side = Math.ceil(Math.sqrt(rows));
  await conn.bulkCopy<Row>(
    'sample',
    generate(side, () => {}),
  );
  const sql = `SELECT a.id * ${side} + b.id AS id, a.name, b.note FROM sample a CROSS JOIN sample b
               WHERE a.id * ${side} + b.id < @rows`;
  let [seen, sum] = [0, 0];
  for await (const row of conn.stream<Row>(sql, { rows })) {
    // Without back-pressure, rows would pile up during this pause.
    if (seen === 0) await setTimeout(rows / 2500);
    sum += row.id;
    sampleAt(++seen);
  }
  strictEqual(seen, rows);
  strictEqual(sum, (rows * (rows - 1)) / 2);
}

async function bulkCopy(conn: Connection): Promise<void> {
  strictEqual(await conn.bulkCopy<Row>('sample', generate(rows, sampleAt)), rows);
  strictEqual(await conn.scalar<number>('SELECT count(*) FROM sample'), rows);
}

async function* generate(length: number, onRow: (row: number) => void): AsyncGenerator<Row> {
  for (let id = 0; id < length; id++) {
    yield { id, name: `Row ${id}`, note: NOTE };
    onRow(id + 1);
  }
}

async function main(): Promise<void> {
  const conn = await connect(url);
  try {
    await conn.script(
      'CREATE TABLE sample (id int NOT NULL, name varchar(20) NOT NULL, note varchar(100) NOT NULL)',
    );
    const start = performance.now();
    await (work === 'stream' ? stream(conn) : bulkCopy(conn));
    const seconds = Math.round((performance.now() - start) / 100) / 10;
    const megabytes = (bytes: number): number => Math.round((bytes / 2 ** 20) * 10) / 10;
    console.log(JSON.stringify({ seconds, liveMb: megabytes(peak.live), rssMb: megabytes(peak.rss) }));
  } finally {
    await conn.close();
  }
}

void main();
