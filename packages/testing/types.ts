// eslint-disable-next-line @typescript-eslint/no-explicit-any -- `Parameters` and `ReturnType` ask for it
type Method = (...args: any[]) => any;

/** The arguments and result of each overload, since `Parameters` sees only the last. The first repeats to fill the list. */
type Overloads<F> = F extends {
  (...args: infer A1): infer R1;
  (...args: infer A2): infer R2;
  (...args: infer A3): infer R3;
  (...args: infer A4): infer R4;
  (...args: infer A5): infer R5;
  (...args: infer A6): infer R6;
  (...args: infer A7): infer R7;
  (...args: infer A8): infer R8;
}
  ? [[A1, R1], [A2, R2], [A3, R3], [A4, R4], [A5, R5], [A6, R6], [A7, R7], [A8, R8]]
  : never;

type Signature<Pair> = Pair extends [infer Args extends readonly unknown[], infer Result]
  ? (...args: Args) => Result
  : never;

type Signatures<F> = Signature<Overloads<F>[number]>;

/** A signature for each overload, less the repeats, which would crowd the compiler's messages. */
type When<F extends Method, List> = List extends [infer First, ...infer Rest]
  ? [First, Rest[0]] extends [Rest[0], First]
    ? When<F, Rest>
    : ((...args: Parameters<Signature<First>>) => Stub<F, Signature<First>>) & When<F, Rest>
  : unknown;

/** `& object`, or a lone string would pass for a list of them. */
type Value<Result> =
  Result extends AsyncIterable<infer Row> ? (Iterable<Row> & object) | AsyncIterable<Row> : Awaited<Result>;

/** One async function that serves several overloads returns a promise of a union, not a union of promises. */
type Returned<Result> = [Result] extends [PromiseLike<unknown>] ? Promise<Awaited<Result>> : Result;

/**
 * Says what one method of a mock does. `F` is the method, and `S` those of its overloads that the
 * condition leaves. The latest stub that matches a call answers it.
 */
export interface Stub<F extends Method, S extends Method = Signatures<F>> {
  /** Limits what follows to calls whose arguments deeply equal these. It replaces any earlier condition. */
  readonly when: When<F, Overloads<F>>;
  /** Limits what follows to calls that pass `test`. It replaces any earlier condition. */
  whenMatching(test: (...args: Parameters<Signatures<F>>) => boolean): Stub<F>;
  /** For a method that returns an AsyncIterable, `value` is its rows. */
  resolves(value: Value<ReturnType<S>>): Stub<F, S>;
  rejects(error: unknown): Stub<F, S>;
  runs(implementation: (...args: Parameters<S>) => Returned<ReturnType<S>>): Stub<F, S>;
  runs(implementation: F): Stub<F, S>;
  /** The arguments of each call that meets the condition, oldest first. */
  readonly calls: Parameters<S>[];
}

/** The first branch keeps `any` as it is, so that every mock is a `Mock<any>`. */
type StubOf<Member> = 0 extends 1 & Member ? Member : Stub<Extract<Member, Method>>;

export interface Mock<T> {
  /** What the code under test is given. */
  readonly object: T;
  readonly on: { readonly [K in keyof T as NonNullable<T[K]> extends Method ? K : never]-?: StubOf<T[K]> };
  /** Stubs made on this mock inside `work` are gone after it, also when it throws. */
  scope<R>(work: () => R | PromiseLike<R>): Promise<R>;
  /** Forgets every stub and every recorded call. */
  reset(): void;
}
