import type { TransactionOptions } from '../core/api/options.js';
import type { SessionStatus } from '../core/driver/session.js';
import { TransactionError } from '../core/errors.js';
import type { Link } from './wire/link.js';
import { batch, beginTransaction, commitTransaction, rollbackTransaction } from './wire/requests.js';

/** By the protocol's numbers, which start at 1. */
const LEVELS = ['read uncommitted', 'read committed', 'repeatable read', 'serializable', 'snapshot'];

/** The transaction of one session. The server announces when one starts and ends, and the driver keeps track. */
export class Transactions {
  private doomed = false;
  /** A level outlasts the transaction that set it. */
  private levelChanged = false;

  constructor(private readonly link: Link) {}

  get status(): SessionStatus {
    if (this.link.broken) return 'broken';
    if (!this.link.connection.inTransaction) return 'idle';
    return this.doomed ? 'failed' : 'transaction';
  }

  async begin({ isolation, readOnly }: TransactionOptions): Promise<void> {
    if (readOnly) {
      throw new TransactionError(
        'UNSUPPORTED',
        'SQL Server has no read-only transactions. Remove `readOnly`, and use a login that cannot write.',
      );
    }
    this.doomed = false;
    this.levelChanged = isolation !== undefined;
    await this.link.send(beginTransaction(LEVELS.indexOf(isolation!) + 1));
  }

  async commit(): Promise<void> {
    await this.link.send(commitTransaction, undefined, false);
    if (!this.link.connection.inTransaction) return;
    // That COMMIT only counted down an inner BEGIN TRANSACTION.
    await this.rollback();
    throw new TransactionError(
      'TRANSACTION_ROLLED_BACK',
      'The transaction was rolled back, because a command in it began a transaction of its own and left that open.',
    );
  }

  async rollback(): Promise<void> {
    if (this.link.connection.inTransaction) await this.link.send(rollbackTransaction, undefined, false);
  }

  /** Whether `settle` has anything to do. */
  isUnsettled(failed: boolean): boolean {
    return !this.link.broken && (this.link.connection.inTransaction ? failed : this.levelChanged);
  }

  /** Makes `status` true after a failure, and restores the level after a transaction, however that ended. */
  async settle(): Promise<void> {
    const { link } = this;
    try {
      if (link.connection.inTransaction) {
        const [[{ state }]] = await link.select<[{ state: number }[]]>(
          batch('SELECT XACT_STATE() AS state'),
          false,
        );
        this.doomed = state !== 1;
      }
      if (this.levelChanged && !link.connection.inTransaction) {
        const level = LEVELS[link.connection.config.options.connectionIsolationLevel - 1] ?? 'read committed';
        await link.send(batch(`SET TRANSACTION ISOLATION LEVEL ${level.toUpperCase()}`), undefined, false);
        this.levelChanged = false;
      }
    } catch {
      link.giveUp();
    }
  }
}
