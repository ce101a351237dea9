import { AsyncLocalStorage } from 'node:async_hooks';
import { SqlfaceError } from '../errors.js';
import type { Database } from './database.js';
import type { Lease } from './lease.js';
import type { Visit } from './visit.js';

/** Where calls get their session: the pool, a held connection or a transaction. */
export interface Scope {
  readonly database: Database;
  /** Where it got its own session. The pool has none. */
  readonly parent?: Scope;
  /** A transaction begun on a held session takes over that session's calls until it ends. */
  takenOverBy?: Scope;

  /** Throws where it takes no more calls. Otherwise `dismiss` follows. */
  admit(visit: Visit): void;
  dismiss(visit: Visit): void;
  /** The session, if it is free at once. */
  take(visit: Visit): Lease | undefined;
  wait(visit: Visit): Promise<Lease>;
  /** Throws where the session that a call has got can no longer serve it. */
  checkUsable(lease: Lease): void;
  release(lease: Lease): void;
}

/** Something that keeps a session while the application does other things. */
export interface Occupant {
  readonly kind: 'stream' | 'load' | 'holder';
  /** Since when it has been waiting for the application, if it is. */
  readonly idleSince: number | undefined;
  /** Ends it, so that the session is freed. */
  abandon(reason: Error): void;
}

const STALL_MS = 1000;

/** Whether it has waited so long for the application that the application is probably waiting for it. */
export function isStalled(occupant: Occupant | undefined): boolean {
  const since = occupant?.idleSince;
  return since !== undefined && Date.now() - since > STALL_MS;
}

export function stalledBehind({ label, occupant }: Visit): SqlfaceError {
  const fixes = {
    stream: ['open stream', 'Finish or leave its loop first, or make this call on another connection.'],
    load: ['bulk copy', 'Read its records from another connection.'],
    holder: ['open transaction', 'Commit it or roll it back first.'],
  };
  const [what, fix] = fixes[occupant?.kind ?? 'holder'];
  return new SqlfaceError(
    'CONNECTION_BUSY',
    `This call would wait for ever behind the ${what} of ${label} on the same connection. ${fix}`,
  );
}

interface Frame {
  readonly transaction: Scope;
  readonly outer: Frame | undefined;
}

/** One for all connections, since each instance slows every promise of the process. */
const frames = new AsyncLocalStorage<Frame>();

/** Calls that `work` makes on the transaction's parent go to the transaction. */
export function runInside<R>(transaction: Scope, work: () => R): R {
  return frames.run({ transaction, outer: frames.getStore() }, work);
}

/** The innermost `transaction(work)` of this async flow that was begun on `scope`, or else `scope`. */
export function ambientScope(scope: Scope): Scope {
  const frame = frames.getStore();
  return frame ? follow(frame, scope) : scope;
}

/** Where a call that is made now on `scope` runs. */
export function currentScope(scope: Scope): Scope {
  let current = ambientScope(scope);
  while (current.takenOverBy) current = current.takenOverBy;
  return current;
}

function follow({ transaction, outer }: Frame, scope: Scope): Scope {
  const reached = outer ? follow(outer, scope) : scope;
  for (let at: Scope | undefined = reached; at; at = at.takenOverBy) {
    if (transaction.parent === at) return transaction;
  }
  return reached;
}
