import { DatabaseError } from '../errors.js';
import type { Database } from './database.js';
import type { Lease } from './lease.js';
import { connectionClosed } from './pool.js';
import { isStalled, type Occupant, type Scope, stalledBehind } from './scope.js';
import { Visit } from './visit.js';
import { WaitQueue } from './wait-queue.js';

/** One session, kept until it is ended, whose calls run one at a time in the order made. */
export class Held implements Scope, Occupant {
  readonly kind = 'holder';
  readonly database: Database;
  readonly parent: Scope;
  takenOverBy: Held | undefined = undefined;
  protected readonly lease: Lease;
  protected ending: Promise<unknown> | undefined;
  private readonly waiting = new WaitQueue<Lease>(() => this.watchForStall());
  private current: Visit | undefined;
  private busy = false;
  private freeSince = Date.now();

  /** `stay` has the session from the parent, and keeps it until the end. */
  constructor(private readonly stay: Visit) {
    this.parent = stay.scope;
    this.database = stay.scope.database;
    this.lease = stay.lease as Lease;
    stay.interrupt?.dispose();
    stay.occupant = this;
  }

  get idleSince(): number | undefined {
    return this.busy ? this.current?.occupant?.idleSince : this.freeSince;
  }

  admit(): void {
    if (this.ending) throw this.endedError();
  }

  dismiss(): void {}

  take(visit: Visit): Lease | undefined {
    if (this.busy) return undefined;
    this.busy = true;
    this.current = visit;
    return this.lease;
  }

  async wait(visit: Visit): Promise<Lease> {
    const lease = await this.waiting.wait(visit.interrupt);
    this.current = visit;
    return lease;
  }

  checkUsable(lease: Lease): void {
    if (lease.status !== 'broken') return;
    throw new DatabaseError('connection', 'The held connection is lost. Close it, and open another.', {
      cause: lease.lastError,
    });
  }

  release(lease: Lease): void {
    this.current = undefined;
    this.busy = this.waiting.give(lease);
    this.freeSince = Date.now();
  }

  abandon(): void {
    this.dispose().catch(() => {});
  }

  /** Gives the session back, once the calls already made have run. Safe to call again. */
  async dispose(): Promise<void> {
    await (this.ending ?? this.end('close', async () => void (this.lease.dirty = true)));
  }

  protected endedError(): Error {
    return connectionClosed();
  }

  /** Takes no more calls, and runs `last` after those already made. */
  protected end(label: string, last: (visit: Visit) => Promise<void>): Promise<void> {
    const ended = this.runLast(new Visit(this, label), last);
    this.ending = ended.catch(() => {});
    return ended;
  }

  private async runLast(visit: Visit, last: (visit: Visit) => Promise<void>): Promise<void> {
    try {
      // Neither would ever end by itself.
      this.takenOverBy?.abandon();
      if (this.current?.occupant?.kind === 'stream') this.current.occupant.abandon(this.endedError());
      visit.lease = this.take(visit) ?? (await this.wait(visit));
      visit.watch();
      await last(visit);
    } catch (error) {
      throw visit.blame(error);
    } finally {
      visit.leave();
      if (this.parent.takenOverBy === this) this.parent.takenOverBy = undefined;
      this.stay.leave();
    }
  }

  private watchForStall(): void {
    const { current } = this;
    if (!current || !isStalled(current.occupant)) return;
    if (this.ending) current.occupant?.abandon(this.endedError());
    else this.waiting.failAll(() => stalledBehind(current));
  }
}
