import { TimeoutError } from '../errors.js';

/** Node fires a longer timer at once. */
const LONGEST_TIMER = 2 ** 31 - 1;

export function startTimer(seconds: number, fire: () => void): NodeJS.Timeout {
  return setTimeout(fire, Math.min(seconds * 1000, LONGEST_TIMER));
}

/** One listener on each signal, however many calls share it, so that Node sees no leak. */
const watchers = new WeakMap<AbortSignal, Set<Interrupt>>();

function onAbort(this: AbortSignal): void {
  for (const interrupt of [...(watchers.get(this) ?? [])]) interrupt.fire(this.reason);
}

/** The timeout and the abort signals of one call. */
export class Interrupt {
  fired = false;
  timedOut = false;
  reason: unknown;
  /** Whatever the call is waiting on at the moment. */
  listener: (() => void) | undefined;
  private timer: NodeJS.Timeout | undefined;
  private deadline: number | undefined;

  constructor(
    private readonly seconds: number,
    private readonly signals: readonly AbortSignal[],
  ) {
    this.checkSignals();
    for (const signal of signals) {
      const watching = watchers.get(signal) ?? new Set<Interrupt>();
      if (watching.size === 0) signal.addEventListener('abort', onAbort);
      watchers.set(signal, watching.add(this));
    }
    this.startClock();
  }

  /** For an abort that came while this was not listening. */
  checkSignals(): void {
    for (const signal of this.signals) if (signal.aborted) this.fire(signal.reason);
  }

  /** Gives the call its whole time again. */
  startClock(): void {
    this.stopClock();
    if (this.seconds === 0 || this.fired) return;
    this.deadline = performance.now() + this.seconds * 1000;
    this.timer = startTimer(this.seconds, () => this.timeOut());
  }

  stopClock(): void {
    clearTimeout(this.timer);
    this.deadline = undefined;
  }

  fire(reason: unknown): void {
    if (this.fired) return;
    this.fired = true;
    this.reason = reason;
    this.listener?.();
  }

  throwIfFired(): void {
    // An embedded engine can keep the event loop from ever reaching the timer.
    if (this.deadline !== undefined && performance.now() > this.deadline) this.timeOut();
    if (this.fired) throw this.reason;
  }

  /** Settles as `work` does, unless this fires first. */
  race<T>(work: Promise<T>): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      this.listener = () => reject(this.reason);
      if (this.fired) this.listener();
      work.then(resolve, reject);
    });
  }

  dispose(): void {
    this.stopClock();
    this.listener = undefined;
    for (const signal of this.signals) {
      const watching = watchers.get(signal);
      if (watching?.delete(this) && watching.size === 0) signal.removeEventListener('abort', onAbort);
    }
  }

  private timeOut(): void {
    if (this.fired) return;
    this.timedOut = true;
    const message = `The call timed out: it did not finish within its commandTimeout of ${this.seconds} s.`;
    this.fire(new TimeoutError('COMMAND_TIMEOUT', message));
  }
}

export async function pause(seconds: number, interrupt?: Interrupt): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  const elapsed = new Promise<void>((resolve) => (timer = startTimer(seconds, resolve)));
  try {
    await (interrupt ? interrupt.race(elapsed) : elapsed);
  } finally {
    clearTimeout(timer);
  }
}

/** Whether `work` fulfils in time. It never rejects. */
export function succeedsWithin(seconds: number, work: Promise<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = startTimer(seconds, () => resolve(false));
    const settle = (succeeded: boolean) => (): void => {
      clearTimeout(timer);
      resolve(succeeded);
    };
    work.then(settle(true), settle(false));
  });
}
