import type { TS } from '../../transformer/compiler.js';
import { formatDiagnostics } from '../../transformer/diagnostics.js';

export function usesColour(stream: NodeJS.WriteStream = process.stdout): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (NO_COLOR) return false;
  return FORCE_COLOR ? FORCE_COLOR !== '0' : !!stream.isTTY && TERM !== 'dumb';
}

export function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? '' : 's'}`;
}

export function printDiagnostics(diagnostics: readonly TS.Diagnostic[]): void {
  if (!diagnostics.length) return;
  console.log(
    `${formatDiagnostics(diagnostics, usesColour())}\nFound ${count(diagnostics.length, 'error')}.`,
  );
}

/** A mistake in how a command was called. */
export function usageError(message: string): Error {
  return Object.assign(new Error(message), { code: 'SQLFACE_USAGE' });
}
