// Run: node --import sqlface/register examples/tracing/main.ts
import {
  BasicTracerProvider,
  InMemorySpanExporter,
  SimpleSpanProcessor,
} from '@opentelemetry/sdk-trace-base';
import { connect, DatabaseError } from 'sqlface';
import { traceCalls } from './spans.js';

interface ICellar {
  /** @sql INSERT INTO beer (name) VALUES (@name) */
  add(name: string): Promise<void>;
  /** @sql SELECT name FROM beer ORDER BY name */
  names(): AsyncIterable<string>;
}

async function main(): Promise<void> {
  await using conn = await connect('pglite:');
  await conn.script('CREATE TABLE beer (name text PRIMARY KEY)');

  // A service would send its spans to a collector.
  const exporter = new InMemorySpanExporter();
  const provider = new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] });
  const stop = traceCalls(provider.getTracer('sqlface'));

  const cellar = conn.as<ICellar>();
  for (const name of ['Harbour', 'Midnight', 'Harbour']) {
    try {
      await cellar.add(name);
    } catch (error) {
      if (!(error instanceof DatabaseError && error.kind === 'unique')) throw error;
      console.log(`Refused: a second ${name}`);
    }
  }
  for await (const name of cellar.names()) console.log(`In the cellar: ${name}`);

  stop();
  await provider.forceFlush();
  for (const { name, duration, attributes } of exporter.getFinishedSpans()) {
    const milliseconds = duration[0] * 1e3 + duration[1] / 1e6;
    console.log(`span ${name} ${milliseconds.toFixed(1)} ms ${JSON.stringify(attributes)}`);
  }
}

void main();
