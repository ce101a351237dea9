import type { CallEvent, ConnectOptions } from '../api/options.js';
import type { Driver } from '../driver/driver.js';
import { ContractError } from '../errors.js';
import { ColumnMapping, type Rule, rulesOf } from '../mapping/column-mapping.js';
import { suggest } from '../support/names.js';

/** The options of a connection, checked, with their defaults. Times are in seconds. */
export interface Settings {
  readonly poolSize: number | undefined;
  readonly acquireTimeout: number;
  readonly commandTimeout: number;
  readonly rules: readonly Rule[];
  readonly strict: boolean;
  readonly retry: { readonly attempts: number; readonly minDelay: number; readonly maxDelay: number };
  readonly onCall: ((event: CallEvent) => void) | undefined;
  readonly traceParameters: boolean;
}

const OPTIONS = [
  'pool',
  'commandTimeout',
  'mapping',
  'strict',
  'prepare',
  'retry',
  'onCall',
  'traceParameters',
];

export function readSettings(options: ConnectOptions = {}, defaults: Driver['defaults'] = {}): Settings {
  const { pool = {}, onCall } = options;
  const retry = options.retry === false ? { attempts: 1 } : (options.retry ?? {});
  checkNames(options, OPTIONS, '');
  checkNames(pool, ['max', 'acquireTimeout'], 'pool.');
  checkNames(retry, ['attempts', 'minDelay', 'maxDelay'], 'retry.');
  if (onCall !== undefined && typeof onCall !== 'function') throw invalidOption('onCall', 'a function');
  return {
    poolSize: pool.max === undefined ? defaults.poolMax : checkedCount(pool.max, 'pool.max', 1),
    acquireTimeout: checkedSeconds(pool.acquireTimeout ?? 30, 'pool.acquireTimeout'),
    commandTimeout: checkedSeconds(options.commandTimeout ?? defaults.commandTimeout ?? 0, 'commandTimeout'),
    rules: rulesOf(options.mapping ?? ColumnMapping.default),
    strict: options.strict ?? true,
    retry: {
      attempts: Math.max(1, checkedCount(retry.attempts ?? 3, 'retry.attempts', 0)),
      minDelay: checkedSeconds(retry.minDelay ?? 0.05, 'retry.minDelay'),
      maxDelay: checkedSeconds(retry.maxDelay ?? 1, 'retry.maxDelay'),
    },
    onCall,
    traceParameters: options.traceParameters ?? false,
  };
}

export function checkedSeconds(value: unknown, name: string): number {
  if (typeof value === 'number' && value >= 0) return value;
  throw invalidOption(name, 'a number of seconds, 0 or more');
}

export function checkedCount(value: unknown, name: string, least: number): number {
  if (Number.isInteger(value) && (value as number) >= least) return value as number;
  throw invalidOption(name, `a whole number, ${least} or more`);
}

export function invalidOption(name: string, expected: string): ContractError {
  return new ContractError('INVALID_OPTION', `"${name}" must be ${expected}.`);
}

export function checkNames(options: object, known: readonly string[], prefix: string): void {
  const unknown = Object.keys(options).find((name) => !known.includes(name));
  if (unknown === undefined) return;
  const advice = suggest(unknown, known) || ` The options are ${known.join(', ')}.`;
  throw new ContractError('INVALID_OPTION', `There is no option "${prefix}${unknown}".${advice}`);
}

/** Seconds to wait before the next try: it doubles each time, with jitter so that callers spread out. */
export function backOff({ retry }: Settings, attempt: number): number {
  const ceiling = Math.min(retry.maxDelay, retry.minDelay * 2 ** attempt);
  const floor = Math.min(retry.minDelay, ceiling);
  return floor + Math.random() * (ceiling - floor);
}
