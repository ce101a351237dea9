import type { Session, SessionStatus } from '../driver/session.js';

/** A session, with what core must remember about it. */
export class Lease {
  /** It opened inside the application's own transaction. */
  readonly foreign: boolean;
  /** A script or a holder may have left state behind. */
  dirty = false;
  /** The last failure of a command on it, which explains a transaction that has since failed. */
  lastError: unknown;
  private closing: Promise<void> | undefined;

  constructor(readonly session: Session) {
    this.foreign = session.status === 'transaction' || session.status === 'failed';
  }

  get status(): SessionStatus {
    return this.closing ? 'broken' : this.session.status;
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
