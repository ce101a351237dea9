import { blame } from '../core/connection/blame.js';
import { SqlfaceError } from '../core/errors.js';
import type { Implementation } from '../core/repository/implement.js';
import { sameArguments, showArguments, showValue } from './arguments.js';
import { type Condition, type MockedMethod, throwing } from './mocked-method.js';

/** The public Stub. It never changes: a condition makes another. */
export class MethodStub {
  readonly #method: MockedMethod;
  readonly #condition: Condition | undefined;

  constructor(method: MockedMethod, condition?: Condition) {
    this.#method = method;
    this.#condition = condition;
  }

  get calls(): unknown[][] {
    const { calls } = this.#method;
    return this.#condition ? calls.filter(this.#condition.holds) : calls;
  }

  when(...expected: unknown[]): MethodStub {
    return new MethodStub(this.#method, {
      holds: (args) => sameArguments(expected, args),
      show: () => `when(${showArguments(expected)})`,
    });
  }

  whenMatching(test: Implementation): MethodStub {
    this.#checkFunction(test, 'whenMatching', 'when');
    return new MethodStub(this.#method, {
      holds: (args) => this.#verdict(test(...args)),
      show: () => `whenMatching(${String(test).replace(/\s+/g, ' ')})`,
    });
  }

  resolves(value: unknown): this {
    return this.runs(() => value);
  }

  rejects(error: unknown): this {
    return this.runs(throwing(error));
  }

  runs(implementation: Implementation): this {
    this.#checkFunction(implementation, 'runs', 'resolves');
    this.#method.add(this.#condition, implementation);
    return this;
  }

  #checkFunction(value: unknown, name: string, alternative: string): void {
    if (typeof value === 'function') return;
    const message = `${name}() takes a function, not ${showValue(value)}. For a value, use ${alternative}().`;
    throw invalidStub(this.#method.label, message);
  }

  /** A promise is truthy, and would match every call. */
  #verdict(result: unknown): boolean {
    if (!(result instanceof Promise)) return Boolean(result);
    throw invalidStub(this.#method.label, 'The test of whenMatching() returned a promise. Return a boolean.');
  }
}

export function invalidStub(label: string, message: string): SqlfaceError {
  return blame(new SqlfaceError('INVALID_STUB', message), label);
}
