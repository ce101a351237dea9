import type { TransactionOptions } from '../api/options.js';
import { DatabaseError, SqlfaceError, TransactionError } from '../errors.js';
import { blame } from './blame.js';
import { Held } from './held.js';
import { pause } from './interrupt.js';
import type { Lease } from './lease.js';
import { ambientScope, currentScope, runInside, type Scope } from './scope.js';
import { backOff, checkedCount, invalidOption } from './settings.js';
import { checkCanGoOn, UnitOfWork } from './unit-of-work.js';
import { Visit } from './visit.js';

const ISOLATIONS = ['read uncommitted', 'read committed', 'repeatable read', 'serializable', 'snapshot'];

/** A transaction or a savepoint, as the place where calls run. */
export class TransactionScope extends Held {
  private outcome: 'committed' | 'rolled back' | 'failed' | undefined;

  private constructor(
    stay: Visit,
    private readonly unit: UnitOfWork,
    /** Those of the outermost transaction. */
    private readonly options: TransactionOptions,
    /** Whether `transaction(work)` will end it. */
    private readonly managed: boolean,
  ) {
    super(stay);
  }

  static async begin(
    from: Scope,
    label: string,
    options: TransactionOptions = {},
    managed = false,
  ): Promise<TransactionScope> {
    const scope = currentScope(from);
    const stay = new Visit(scope, label);
    try {
      const outer = scope instanceof TransactionScope ? scope.options : undefined;
      checkOptions(options, outer);
      await stay.enter();
      const transaction = new TransactionScope(
        stay,
        await beginUnit(stay, options),
        outer ?? options,
        managed,
      );
      if (!managed && scope.parent) scope.takenOverBy = transaction;
      return transaction;
    } catch (error) {
      const blamed = stay.blame(error);
      stay.leave();
      throw blamed;
    }
  }

  get isOpen(): boolean {
    return !this.ending;
  }

  /** A conflict ends the whole transaction, so only the outermost can run again. */
  get canRunAgain(): boolean {
    return !this.unit.savepoint && this.outcome !== 'committed';
  }

  /** Its `work` will end it, however long that takes. */
  override get idleSince(): number | undefined {
    return this.managed ? undefined : super.idleSince;
  }

  override checkUsable(lease: Lease): void {
    checkCanGoOn(lease, 'Nothing more can run in it.');
  }

  async commit(label = 'Transaction.commit'): Promise<void> {
    this.checkCanEnd(label);
    const nestedIsOpen = this.takenOverBy !== undefined;
    this.outcome = 'failed';
    await this.end(label, async (visit) => {
      if (!nestedIsOpen) return this.unit.commit(visit);
      await this.unit.rollback();
      throw new TransactionError(
        'TRANSACTION_ROLLED_BACK',
        'A nested transaction was still open, so all is rolled back. End it first.',
      );
    });
    this.outcome = 'committed';
  }

  async rollback(label = 'Transaction.rollback'): Promise<void> {
    // The usual `catch` around a commit that fails calls this next.
    if (this.outcome !== 'failed') this.checkCanEnd(label);
    await this.dispose();
  }

  override async dispose(): Promise<void> {
    this.outcome ??= 'rolled back';
    await (this.ending ?? this.end('Transaction.rollback', () => this.unit.rollback()));
  }

  protected override endedError(): Error {
    const how = this.outcome === 'failed' ? 'ended' : `been ${this.outcome}`;
    const advice = this.managed
      ? 'Await every call before the work of transaction() returns.'
      : 'Begin a new one.';
    return new TransactionError('TRANSACTION_FINISHED', `The transaction has already ${how}. ${advice}`);
  }

  private checkCanEnd(label: string): void {
    if (this.ending) throw blame(this.endedError(), label);
    const inner = ambientScope(this);
    if (inner === this || !(inner as TransactionScope).isOpen) return;
    const message =
      'A transaction cannot end from inside one that is nested in it. Let the nested work return first.';
    throw blame(new TransactionError('TRANSACTION_NESTED', message), label);
  }
}

/** Commits when `work` returns and rolls back when it throws, again after a conflict if `retries` allows. */
export async function runTransaction<R>(
  from: Scope,
  work: (transaction: TransactionScope) => Promise<R>,
  options?: TransactionOptions,
): Promise<R> {
  const label = 'Commands.transaction';
  for (let attempt = 1; ; attempt++) {
    const transaction = await TransactionScope.begin(from, label, options, true);
    try {
      const result = await runInside(transaction, () => work(transaction));
      if (transaction.isOpen) await transaction.commit(label);
      else await transaction.dispose();
      return result;
    } catch (error) {
      await transaction.dispose();
      if (attempt > (options?.retries ?? 0) || !transaction.canRunAgain || !isConflict(error)) throw error;
      await pause(backOff(from.database.settings, attempt - 1));
    }
  }
}

/** Nothing has run yet, so a connection that turns out to be dead is safe to replace. */
async function beginUnit(stay: Visit, options: TransactionOptions): Promise<UnitOfWork> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await UnitOfWork.begin(stay, options);
    } catch (error) {
      if (stay.lease?.status !== 'broken' || stay.interrupt?.fired || !stay.mayRetry(attempt)) throw error;
      await stay.changeSession(attempt);
    }
  }
}

function checkOptions(
  { isolation, readOnly, retries }: TransactionOptions,
  outer: TransactionOptions | undefined,
): void {
  checkedCount(retries ?? 0, 'retries', 0);
  if (isolation !== undefined && !ISOLATIONS.includes(isolation)) {
    throw invalidOption('isolation', `one of: ${ISOLATIONS.join(', ')}`);
  }
  if (outer && ((isolation && isolation !== outer.isolation) || (readOnly && !outer.readOnly))) {
    throw new TransactionError(
      'TRANSACTION_NESTED',
      'A nested transaction is a savepoint, and cannot change isolation or readOnly. Set them on the outermost one.',
    );
  }
}

function isConflict(error: unknown): boolean {
  if (error instanceof DatabaseError) return error.kind === 'deadlock' || error.kind === 'serialization';
  return error instanceof SqlfaceError && error.code === 'TRANSACTION_ROLLED_BACK' && isConflict(error.cause);
}
