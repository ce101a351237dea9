import type { Connection } from '../core/api/commands.js';
import { isCaptured } from '../core/contract/captured.js';
import type { ContractData } from '../core/contract/format.js';
import { COMMAND_NAMES } from '../core/repository/connection-wrapper.js';
import type { Implementation } from '../core/repository/implement.js';
import { type Methods, MethodSet } from './method-set.js';
import type { Behaviour, Delivery } from './mocked-method.js';

const POOL_NAMES = [
  'asParallel',
  'open',
  'openAs',
  'openWithTransactionAs',
  'verify',
] as const satisfies readonly (keyof Connection)[];

const DELIVERIES: Partial<Record<keyof Connection, Delivery>> = {
  as: 'value',
  asParallel: 'value',
  stream: 'stream',
};

/** Adds what a type has from sqlface's own interfaces, which its contract names and does not describe. */
export function addOwnMethods(set: MethodSet, data: ContractData): void {
  const has = (kind: NonNullable<ContractData['extends']>[number]): boolean => !!data.extends?.includes(kind);
  if (has('commands')) addCommands(set);
  // A contract cannot tell a Connection from `Commands & Closeable`.
  if (has('commands') && has('closeable')) {
    for (const name of POOL_NAMES) if (!set.all.has(name)) set.add(name, { read: commandReader(name) });
  }
  if (has('closeable')) addEnding(set, 'close');
  if (has('transactional')) addEnding(set, 'rollback', 'commit');
  for (const name of data.connectionGetters ?? []) addConnectionGetter(set, name);
}

function addCommands(set: MethodSet, advice?: string): void {
  const commands: Methods = {};
  const beginTransaction = (): Methods => {
    const ending = new MethodSet(set.owner, set.scopes);
    addEnding(ending, 'rollback', 'commit');
    return (ending.object = { ...commands, ...ending.functions() });
  };
  const defaults: Partial<Methods> = {
    beginTransaction,
    transaction: (work) => (work as Implementation)(beginTransaction()),
  };
  for (const name of COMMAND_NAMES) {
    commands[name] = set.add(name, { read: commandReader(name), otherwise: defaults[name], advice });
  }
}

/** Drops the types that the transformer appends to a direct call, and its padding. */
function commandReader(name: keyof Connection): Behaviour['read'] {
  return (given) => {
    const isWritten = (value: unknown): boolean =>
      value !== undefined && !(isCaptured(value) && 'roots' in value);
    const args = given.slice(0, given.findLastIndex(isWritten) + 1);
    return { args, delivery: DELIVERIES[name] ?? 'promise' };
  };
}

/** These succeed without a stub. Disposal calls `onDisposal`, unless one of them was the last call. */
function addEnding(set: MethodSet, onDisposal: string, ...others: string[]): void {
  const read: Behaviour['read'] = () => ({ args: [], delivery: 'promise' });
  const names = [onDisposal, ...others];
  for (const name of names) set.add(name, { read, otherwise: () => {} });
  const dispose = (): unknown =>
    names.some((name) => name === set.latest) ? undefined : (set.object as Methods)[onDisposal]();
  set.add(Symbol.asyncDispose, { read, otherwise: dispose });
}

/** The connection has methods of its own, as the repository may well have an `insert` too. */
function addConnectionGetter(set: MethodSet, name: string): void {
  const commands = new MethodSet(`${set.owner}.${name}()`, set.scopes);
  addCommands(
    commands,
    `Stub it on a mock<Commands>(), and pass that one's object to on.${name}.resolves(…).`,
  );
  const connection = commands.functions();
  set.add(name, { read: () => ({ args: [], delivery: 'value' }), otherwise: () => connection });
}
