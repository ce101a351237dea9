import { AsyncLocalStorage } from 'node:async_hooks';

export interface StubScope {
  readonly owner: Scopes;
  readonly outer: StubScope | undefined;
  isOpen: boolean;
}

// One for all mocks, since each storage slows every promise in the process.
const innermost = new AsyncLocalStorage<StubScope>();

/** The scopes of one mock. They follow the async flow, so that those that overlap in time stay apart. */
export class Scopes {
  async run<R>(work: () => R | PromiseLike<R>): Promise<R> {
    const scope: StubScope = { owner: this, outer: innermost.getStore(), isOpen: true };
    try {
      return await innermost.run(scope, work);
    } finally {
      scope.isOpen = false;
    }
  }

  /** The innermost open scope that the caller is in. */
  current(): StubScope | undefined {
    let scope = innermost.getStore();
    while (scope && !(scope.owner === this && scope.isOpen)) scope = scope.outer;
    return scope;
  }

  /**
   * Hides only the scopes beside the caller's. Those within it show, since the caller may be a server
   * that answers a request from one of them.
   */
  visible<T extends { readonly scope: StubScope | undefined }>(stubs: readonly T[]): T[] {
    const current = this.current();
    return stubs.filter(
      ({ scope }) => scope?.isOpen !== false && (encloses(scope, current) || encloses(current, scope)),
    );
  }
}

function encloses(outer: StubScope | undefined, inner: StubScope | undefined): boolean {
  return outer === inner || (inner !== undefined && encloses(outer, inner.outer));
}
