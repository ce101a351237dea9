import type { Implementation } from '../core/repository/implement.js';
import { type Behaviour, MockedMethod } from './mocked-method.js';
import type { Scopes } from './scopes.js';

export type Methods = Record<string | symbol, Implementation>;

/** The mocked methods of one object. */
export class MethodSet {
  readonly all = new Map<string | symbol, MockedMethod>();
  /** The name of the method that was called last, disposal aside. */
  latest: string | undefined;
  /** What has these methods, once it is built. */
  object: object | undefined;

  constructor(
    readonly owner: string,
    readonly scopes: Scopes,
  ) {}

  add(key: string | symbol, behaviour: Behaviour): Implementation {
    const name = typeof key === 'string' ? key : `[${key.description}]`;
    const method = new MockedMethod(this.owner, name, behaviour, this.scopes, () => {
      if (typeof key === 'string') this.latest = key;
    });
    this.all.set(key, method);
    return method.call;
  }

  functions(): Methods {
    return Object.fromEntries([...this.all].map(([key, method]) => [key, method.call]));
  }

  reset(): void {
    this.latest = undefined;
    for (const method of this.all.values()) method.reset();
  }
}
