import { blame } from '../core/connection/blame.js';
import { SqlfaceError } from '../core/errors.js';
import type { Implementation } from '../core/repository/implement.js';
import { type Args, showArguments } from './arguments.js';
import type { Scopes, StubScope } from './scopes.js';

export type Delivery = 'promise' | 'stream' | 'value';

export interface Behaviour {
  /** Picks the arguments that count out of those given, and says how that call hands over its result. */
  readonly read: (given: unknown[]) => { readonly args: unknown[]; readonly delivery: Delivery };
  /** Answers a call that matches no stub. Without it, that call fails. */
  readonly otherwise?: Implementation;
  /** Where a failing call should say something other than "add a stub". */
  readonly advice?: string;
}

export interface Condition {
  readonly holds: (args: Args) => boolean;
  readonly show: () => string;
}

interface Answer {
  readonly condition: Condition | undefined;
  readonly run: Implementation;
  readonly scope: StubScope | undefined;
}

/** The stubs and the calls of one method. */
export class MockedMethod {
  readonly calls: unknown[][] = [];
  readonly label: string;
  /** What the mock's object has. It needs no `this`. */
  readonly call: Implementation = (...given) => {
    const { args, delivery } = this.behaviour.read(given);
    this.calls.push(args);
    this.onCall();
    return deliver(delivery, this.answerTo(args), args);
  };
  private answers: Answer[] = [];

  constructor(
    owner: string,
    readonly name: string,
    private readonly behaviour: Behaviour,
    private readonly scopes: Scopes,
    private readonly onCall: () => void,
  ) {
    this.label = `${owner}.${name}`;
    Object.defineProperty(this.call, 'name', { value: name });
  }

  add(condition: Condition | undefined, run: Implementation): void {
    this.answers = this.answers.filter(({ scope }) => scope?.isOpen !== false);
    this.answers.push({ condition, run, scope: this.scopes.current() });
  }

  reset(): void {
    this.answers.length = this.calls.length = 0;
  }

  /** Never throws: a failure waits in the answer, to reach the caller as the method's result would. */
  private answerTo(args: Args): Implementation {
    try {
      const answers = this.scopes.visible(this.answers);
      const run = answers.findLast(({ condition }) => !condition || condition.holds(args))?.run;
      return run ?? this.behaviour.otherwise ?? throwing(this.noStub(args, answers));
    } catch (error) {
      return throwing(error);
    }
  }

  private noStub(args: Args, answers: readonly Answer[]): SqlfaceError {
    const stubs = answers.map(({ condition }) => `\n  ${condition?.show()}`).reverse();
    const advice = this.behaviour.advice ?? `Add one with on.${this.name}.resolves(…).`;
    const known = stubs.length ? `Its stubs, latest first:${stubs.join('')}` : `It has no stubs. ${advice}`;
    const message = `No stub matches the call ${this.name}(${showArguments(args)}). ${known}`;
    return blame(new SqlfaceError('NO_STUB', message), this.label);
  }
}

export function throwing(error: unknown): () => never {
  return () => {
    throw error;
  };
}

function deliver(delivery: Delivery, answer: Implementation, args: Args): unknown {
  if (delivery === 'value') return answer(...args);
  if (delivery === 'promise') return (async () => answer(...args))();
  // As with a database, each loop runs it anew.
  return {
    async *[Symbol.asyncIterator]() {
      yield* (await answer(...args)) as AsyncIterable<unknown>;
    },
  };
}
