import { expect } from 'chai';
import { inspect } from 'node:util';

/** Asserts that `call` rejects with that class, and a message that holds each of `words` in any case. */
export async function rejection<E>(
  call: PromiseLike<unknown>,
  type: abstract new (...args: any[]) => E,
  ...words: string[]
): Promise<E> {
  const error = await call.then(
    (value) => expect.fail(`expected a ${type.name}, but it resolved to ${inspect(value)}`),
    (reason) => reason,
  );
  if (!(error instanceof type))
    throw new Error(`expected a ${type.name}, but got ${error}`, { cause: error });
  for (const word of words) expect((error as Error).message.toLowerCase()).to.include(word.toLowerCase());
  return error;
}
