import type { Driver } from '../driver/driver.js';
import { SqlfaceError, TimeoutError } from '../errors.js';
import type { Database } from './database.js';
import { pause, succeedsWithin } from './interrupt.js';
import { Lease } from './lease.js';
import { isStalled, type Scope, stalledBehind } from './scope.js';
import { backOff } from './settings.js';
import { VisitList } from './visit-list.js';
import type { Visit } from './visit.js';
import { type WaitLimit, WaitQueue } from './wait-queue.js';

const DEFAULT_SIZE = 10;
const CLEAN_UP_SECONDS = 5;
/** Firewalls drop quiet connections without a word, so one that nobody has needed for this long is closed. */
const IDLE_MS = 60_000;

/** The sessions of one connection, and the calls that wait for them. */
export class Pool implements Scope {
  private readonly driver: Driver;
  private readonly max: number;
  private readonly idle: Lease[] = [];
  /** Every call, stream and holder, running or waiting. */
  private readonly visits = new VisitList();
  private readonly waiting: WaitQueue<Lease>;
  private readonly limit: WaitLimit;
  /** Sessions in any state, those being opened or closed too. */
  private size = 0;
  private opening = 0;
  private fewestIdle = 0;
  private reaper: NodeJS.Timeout | undefined;
  private closed: Promise<void> | undefined;
  private onChange: (() => void) | undefined;

  constructor(readonly database: Database) {
    const { driver, settings } = database;
    this.driver = driver;
    const wanted = settings.poolSize ?? (driver.borrowed ? Infinity : DEFAULT_SIZE);
    this.max = Math.min(wanted, driver.capacity ?? Infinity);
    this.waiting = new WaitQueue(this.max === 1 ? () => this.failIfBehindStream() : undefined);
    this.limit = { seconds: settings.acquireTimeout, error: () => this.timedOut() };
  }

  /** Opens the first session, with no retry, so that a wrong address or login fails at once. */
  async start(): Promise<void> {
    this.idle.push(new Lease(await this.driver.open()));
    this.size++;
    if (!this.driver.capacity) this.reaper = setInterval(() => this.closeUnneeded(), IDLE_MS).unref();
  }

  admit(visit: Visit): void {
    if (this.closed) throw connectionClosed();
    this.visits.add(visit);
  }

  dismiss(visit: Visit): void {
    this.visits.remove(visit);
    this.onChange?.();
  }

  take(): Lease | undefined {
    for (let lease = this.idle.pop(); lease; lease = this.idle.pop()) {
      if (this.idle.length < this.fewestIdle) this.fewestIdle = this.idle.length;
      if (lease.status === 'idle') return lease;
      void this.retire(lease, true);
    }
    return undefined;
  }

  wait(visit: Visit): Promise<Lease> {
    const lease = this.waiting.wait(visit.interrupt, this.limit);
    this.grow();
    return lease;
  }

  checkUsable(): void {}

  release(lease: Lease): void {
    lease.lastError = undefined;
    const isClean = lease.status === 'idle' && !lease.dirty && !lease.session.dirty;
    if (isClean && !this.driver.borrowed) this.offer(lease);
    else void this.cleanUp(lease);
  }

  /** Lets the calls that were already made finish, and ends what is held but not being used. */
  close(): Promise<void> {
    return (this.closed ??= this.drain());
  }

  private offer(lease: Lease): void {
    if (this.waiting.give(lease)) return;
    if (this.driver.borrowed) void this.retire(lease, false);
    else this.idle.push(lease);
    this.onChange?.();
  }

  private grow(): void {
    while (this.size < this.max && this.opening < this.waiting.length) void this.open();
  }

  private async open(): Promise<void> {
    this.size++;
    this.opening++;
    try {
      const lease = await this.openWithRetries();
      this.opening--;
      this.offer(lease);
    } catch (error) {
      this.opening--;
      // The first in line may be served by a session that is still opening.
      if (this.waiting.length > this.opening) this.waiting.failFirst(error);
      this.shrink();
    }
  }

  private async openWithRetries(): Promise<Lease> {
    const { settings, dialect } = this.database;
    for (let attempt = 1; ; attempt++) {
      try {
        return new Lease(await this.driver.open());
      } catch (error) {
        const again = attempt < settings.retry.attempts && this.waiting.length > 0;
        if (!again || error instanceof SqlfaceError || !dialect.classify(error).transient) throw error;
        await pause(backOff(settings, attempt));
      }
    }
  }

  /** A session goes back clean, or not at all. */
  private async cleanUp(lease: Lease): Promise<void> {
    const { borrowed, capacity } = this.driver;
    if (lease.foreign) return this.retire(lease, lease.status === 'broken');
    const { session } = lease;
    const inTransaction = lease.status === 'transaction' || lease.status === 'failed';
    if (inTransaction) await succeedsWithin(CLEAN_UP_SECONDS, session.rollback());
    // What is left on the application's one connection is the application's.
    let dirty = (lease.dirty || Boolean(session.dirty)) && !(borrowed && capacity === 1);
    if (dirty && session.reset && lease.status === 'idle') {
      dirty = !(await succeedsWithin(CLEAN_UP_SECONDS, session.reset()));
    }
    lease.dirty = dirty;
    if (dirty || lease.status !== 'idle') return this.retire(lease, true);
    return borrowed ? this.retire(lease, false) : this.offer(lease);
  }

  private async retire(lease: Lease, discard: boolean): Promise<void> {
    await succeedsWithin(CLEAN_UP_SECONDS, lease.close(discard));
    this.shrink();
  }

  private shrink(): void {
    this.size--;
    this.grow();
    this.onChange?.();
  }

  private closeUnneeded(): void {
    for (const lease of this.idle.splice(0, this.fewestIdle)) void this.retire(lease, false);
    this.fewestIdle = this.idle.length;
  }

  private async drain(): Promise<void> {
    clearInterval(this.reaper);
    const watchdog = setInterval(() => {
      for (const { occupant } of this.visits.all()) {
        if (occupant?.kind !== 'load' && isStalled(occupant)) occupant?.abandon(connectionClosed());
      }
    }, 100);
    while (!this.visits.isEmpty || this.size > 0) {
      if (this.visits.isEmpty) for (const lease of this.idle.splice(0)) void this.retire(lease, false);
      await new Promise<void>((resolve) => (this.onChange = resolve));
    }
    clearInterval(watchdog);
    await this.driver.close();
  }

  private failIfBehindStream(): void {
    const holder = this.visits.all().find((visit) => visit.lease);
    if (holder?.occupant?.kind === 'stream' && isStalled(holder.occupant)) {
      this.waiting.failAll(() => stalledBehind(holder));
    }
  }

  private timedOut(): TimeoutError {
    const counts = new Map<string, number>();
    for (const { lease, label, occupant } of this.visits.all()) {
      const holder = occupant?.kind === 'stream' ? `the stream of ${label}` : label;
      if (lease) counts.set(holder, (counts.get(holder) ?? 0) + 1);
    }
    const holders = [...counts].map(([holder, count]) => `${holder} (${count})`).join(', ');
    const why =
      this.opening > 0
        ? `The server, or the wrapped pool, has not given a new one.${holders && ` Held by ${holders}.`}`
        : `The pool of ${this.max} is held by ${holders}. End those sooner, or raise pool.max.`;
    return new TimeoutError(
      'POOL_TIMEOUT',
      `No connection came free within the acquireTimeout of ${this.limit.seconds} s. ${why}`,
    );
  }
}

export function connectionClosed(): SqlfaceError {
  return new SqlfaceError(
    'CONNECTION_CLOSED',
    'The connection is closed. Await every call before close(), or connect again.',
  );
}
