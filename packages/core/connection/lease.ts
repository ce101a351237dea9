import type { Session, SessionStatus } from '../driver/session.js';
import { succeedsWithin } from './interrupt.js';

/** How long a session gets to roll back, reset or close before it is given up. */
export const CLEAN_UP_SECONDS = 5;

/** A session, with what core must remember about it. */
export class Lease {
  /** It opened inside the application's own transaction. */
  readonly foreign: boolean;
  /** A script or a holder may have left state behind. */
  dirty = false;
  /** The failure of a command that has spoilt or ended the transaction, or lost the session. */
  lastError: unknown;
  private closing: Promise<void> | undefined;

  constructor(readonly session: Session) {
    this.foreign = this.inTransaction;
  }

  get status(): SessionStatus {
    return this.closing ? 'broken' : this.session.status;
  }

  get inTransaction(): boolean {
    const { status } = this;
    return status === 'transaction' || status === 'failed';
  }

  get isClean(): boolean {
    return this.status === 'idle' && !this.dirty && !this.session.dirty;
  }

  /** Rolls back and, unless `keepsState`, resets. False where the session must not be used again. */
  async clean(keepsState: boolean): Promise<boolean> {
    const { session } = this;
    if (this.foreign) return this.status !== 'broken';
    if (this.inTransaction && !(await succeedsWithin(CLEAN_UP_SECONDS, session.rollback()))) return false;
    if (this.status !== 'idle') return false;
    if (keepsState || this.isClean) return true;
    this.dirty = !session.reset || !(await succeedsWithin(CLEAN_UP_SECONDS, session.reset()));
    return !this.dirty && this.status === 'idle';
  }

  /** Ends the session once. It never rejects: there is nothing left to do about a session that will not close. */
  close(discard: boolean): Promise<void> {
    return (this.closing ??= closeQuietly(this.session, discard));
  }
}

async function closeQuietly(session: Session, discard: boolean): Promise<void> {
  try {
    await session.close(discard);
  } catch {
    // Already gone.
  }
}
