import { setTimeout as sleep } from 'node:timers/promises';
import { BuildError } from '../../transformer/diagnostics.js';
import { type Config, listedFiles } from '../../transformer/project/config.js';
import { stampOf } from '../../transformer/project/stamp.js';

export interface Round {
  readonly configs: readonly Config[];
  /** The files that were read. */
  readonly inputs: readonly string[];
}

const PAUSE_MS = 200;

/** Runs `work` now, and again whenever what it read changes. It polls, which works on every kind of disk. */
export async function watch(tsconfig: string, work: () => Round): Promise<never> {
  let round: Round = { configs: [], inputs: [tsconfig] };
  const stamps = new Map<string, string>();
  for (;;) {
    // Taken before the round, so that a file saved while it runs starts another.
    for (const path of stamps.keys()) stamps.set(path, stampOf(path));
    try {
      round = work();
    } catch (error) {
      if (!(error instanceof BuildError)) throw error;
      console.log(error.message);
    }
    const read = [...round.inputs, ...round.configs.flatMap((config) => config.files)];
    const paths = new Set(read.filter((path) => !path.includes('/node_modules/')));
    for (const path of stamps.keys()) if (!paths.has(path)) stamps.delete(path);
    for (const path of paths) if (!stamps.has(path)) stamps.set(path, stampOf(path));
    const listing = (): string => String(round.configs.map(listedFiles));
    const listed = listing();

    console.log('Watching for changes.');
    do await sleep(PAUSE_MS + paths.size / 2);
    while ([...stamps].every(([path, stamp]) => stampOf(path) === stamp) && listing() === listed);
  }
}
