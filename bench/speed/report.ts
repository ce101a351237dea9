import { SUBJECT, type Samples } from './measure.js';
import type { Target, Work } from './suite.js';

export interface Figures {
  readonly name: string;
  /** Medians over the rounds, in microseconds for one call. */
  readonly micros: number;
  readonly cpuMicros: number;
  /** Half the distance between the quartiles, as a share of the median. */
  readonly spread: number;
  /** The median, over the rounds, of sqlface's time divided by this contestant's. */
  readonly ratio: number;
}

export interface Report {
  readonly work: string;
  readonly rounds: number;
  readonly figures: readonly Figures[];
  readonly verdicts: readonly { readonly met: boolean; readonly text: string }[];
}

function quantile(values: readonly number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.round((values.length - 1) * share)];
}

const median = (values: readonly number[]): number => quantile(values, 0.5);

export function summarize(work: Work, samples: ReadonlyMap<string, Samples>): Report {
  const own = samples.get(SUBJECT)!.wall;
  const figures = [...samples].map(([name, { wall, cpu }]) => ({
    name,
    micros: median(wall),
    cpuMicros: median(cpu),
    spread: (quantile(wall, 0.75) - quantile(wall, 0.25)) / 2 / median(wall),
    ratio: median(own.map((time, round) => time / wall[round])),
  }));
  return {
    work: work.name,
    rounds: own.length,
    figures,
    verdicts: work.targets.map((target) => judge(target, figures)),
  };
}

function judge(
  { against, ratio, addedMicros = 0 }: Target,
  figures: readonly Figures[],
): Report['verdicts'][number] {
  const named = (name: string): Figures => {
    const found = figures.find((entry) => entry.name === name);
    if (!found) throw new Error(`A target names "${name}", which is not a contestant.`);
    return found;
  };
  const rival = against.map(named).sort((a, b) => b.ratio - a.ratio)[0] as Figures | undefined;
  if (rival && ratio !== undefined) {
    return {
      met: rival.ratio <= ratio,
      text: `${rival.ratio.toFixed(2)} of ${rival.name} (at most ${ratio})`,
    };
  }
  const added = named(SUBJECT).micros - (rival?.micros ?? 0);
  const text = `${added.toFixed(2)} µs${rival ? ` more than ${rival.name}` : ''} (at most ${addedMicros})`;
  return { met: added <= addedMicros, text };
}

function duration(micros: number): string {
  return micros >= 1000 ? `${(micros / 1000).toFixed(2)} ms` : `${micros.toFixed(micros < 10 ? 2 : 1)} µs`;
}

export function print({ work, rounds, figures, verdicts }: Report): void {
  const row = (name: string, ...cells: string[]): string =>
    `  ${name.padEnd(26)}${cells.map((cell) => cell.padStart(12)).join('')}`;
  console.log(`\n${work} (${rounds} rounds)\n${row('', 'median', 'spread', 'own CPU', 'sqlface/it')}`);
  for (const { name, micros, spread, cpuMicros, ratio } of figures.toSorted((a, b) => a.micros - b.micros)) {
    console.log(
      row(name, duration(micros), `±${(spread * 100).toFixed(0)}%`, duration(cpuMicros), ratio.toFixed(2)),
    );
  }
  for (const { met, text } of verdicts) console.log(`  ${met ? 'met' : 'MISSED'}: ${text}`);
}
