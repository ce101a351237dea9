import type { Found, FoundRepository } from '../../../transformer/find-repositories.js';
import type { Connection } from '../../core/api/commands.js';
import { Progress } from '../progress.js';
import type { LocatedFinding, Report } from './report.js';

/** Small enough for progress to show within one large repository. */
const METHODS_AT_A_TIME = 20;
const CONNECTIONS = 4;

export async function verifyAll(
  connection: Connection,
  { repositories, diagnostics }: Found,
): Promise<Report> {
  const methods = repositories.reduce((sum, { contract }) => sum + contract.methods.length, 0);
  const findings = diagnostics.map(({ code, ...rest }): LocatedFinding => ({
    ...rest,
    severity: 'error',
    code: `TS${code}`,
  }));
  const pending = repositories.flatMap(inPortions);
  const progress = new Progress('Checked', methods);

  async function work(): Promise<void> {
    for (let portion = pending.shift(); portion; portion = pending.shift()) {
      for (const { index, ...finding } of await connection.verify(portion.contract)) {
        findings.push({ ...portion.locations[index], ...finding });
      }
      progress.advance(portion.locations.length);
    }
  }
  try {
    await Promise.all(Array.from({ length: CONNECTIONS }, work));
  } finally {
    pending.length = 0;
    progress.clear();
  }
  return { repositories: repositories.length, methods, findings: findings.sort(byPlace) };
}

function inPortions({ contract, locations }: FoundRepository): FoundRepository[] {
  const portions: FoundRepository[] = [];
  for (let start = 0; start < locations.length; start += METHODS_AT_A_TIME) {
    const end = start + METHODS_AT_A_TIME;
    const methods = contract.methods.slice(start, end);
    portions.push({ contract: { ...contract, methods }, locations: locations.slice(start, end) });
  }
  return portions;
}

function byPlace(a: LocatedFinding, b: LocatedFinding): number {
  const byMethod = (a.method ?? '').localeCompare(b.method ?? '', 'en');
  return a.file.localeCompare(b.file, 'en') || a.line - b.line || a.column - b.column || byMethod;
}
