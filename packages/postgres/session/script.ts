import { lineAt, splitScript } from '../commands/script.js';
import { afterRunning, sqlState } from '../errors.js';
import type { Channel } from './channel.js';
import { Step } from './step.js';

const COPY = /^copy\b/i;

/** As psql with ON_ERROR_STOP does: each statement by itself, so that it can be one that allows no transaction. */
export async function runScript(channel: Channel, script: string): Promise<void> {
  for (const { sql, start, data } of splitScript(script)) {
    try {
      if (!COPY.test(sql)) await channel.command(sql);
      else await channel.exchange((batch) => batch.run(new Step(sql).withInput(data)));
    } catch (error) {
      if (sqlState(error)) (error as Error).message += ` (in the statement at line ${lineAt(script, start)})`;
      throw afterRunning(error);
    }
  }
}
