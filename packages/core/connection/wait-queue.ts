import { type Interrupt, startTimer } from './interrupt.js';

interface Waiter<T> {
  readonly resolve: (value: T) => void;
  readonly reject: (error: unknown) => void;
  timer?: NodeJS.Timeout;
  gone?: boolean;
  previous?: Waiter<T>;
  next?: Waiter<T>;
}

export interface WaitLimit {
  readonly seconds: number;
  error(): Error;
}

const WATCH_INTERVAL_MS = 250;

/** Callers waiting for something, served in the order they came. */
export class WaitQueue<T> {
  length = 0;
  private first: Waiter<T> | undefined;
  private last: Waiter<T> | undefined;
  private watchdog: NodeJS.Timeout | undefined;

  /** `watch` is called a few times a second for as long as anyone waits. */
  constructor(private readonly watch?: () => void) {}

  wait(interrupt?: Interrupt, limit?: WaitLimit): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      const waiter: Waiter<T> = { resolve, reject, previous: this.last };
      if (this.last) this.last.next = waiter;
      else this.first = waiter;
      this.last = waiter;
      if (this.length++ === 0 && this.watch) this.watchdog = setInterval(this.watch, WATCH_INTERVAL_MS);
      if (limit?.seconds)
        waiter.timer = startTimer(limit.seconds, () => this.remove(waiter)?.reject(limit.error()));
      if (!interrupt) return;
      interrupt.listener = () => this.remove(waiter)?.reject(interrupt.reason);
      if (interrupt.fired) interrupt.listener();
    });
  }

  /** False where nobody waits. */
  give(value: T): boolean {
    const waiter = this.remove(this.first);
    waiter?.resolve(value);
    return waiter !== undefined;
  }

  failFirst(error: unknown): void {
    this.remove(this.first)?.reject(error);
  }

  /** Each gets an error of its own, which will be given its method's name. The last `spared` go on waiting. */
  failAll(error: () => Error, spared = 0): void {
    while (this.length > spared) this.failFirst(error());
  }

  private remove(waiter: Waiter<T> | undefined): Waiter<T> | undefined {
    if (!waiter || waiter.gone) return undefined;
    waiter.gone = true;
    if (waiter.previous) waiter.previous.next = waiter.next;
    else this.first = waiter.next;
    if (waiter.next) waiter.next.previous = waiter.previous;
    else this.last = waiter.previous;
    if (waiter.timer) clearTimeout(waiter.timer);
    if (--this.length === 0 && this.watchdog) clearInterval(this.watchdog);
    return waiter;
  }
}

/** Lets one caller in at a time, in the order they came. */
export class Turns {
  private taken = false;
  private waiting: WaitQueue<void> | undefined;

  tryTake(): boolean {
    return !this.taken && (this.taken = true);
  }

  /** After a `tryTake` that failed. */
  wait(interrupt?: Interrupt): Promise<void> {
    return (this.waiting ??= new WaitQueue()).wait(interrupt);
  }

  pass(): void {
    this.taken = this.waiting?.give() ?? false;
  }
}
