import type { Implementation } from './implement.js';

/**
 * For a class that has its own `close`, `commit`, `rollback` or disposal, and a session that only
 * we can end: its method runs first, then ours. Only a commit is left out after a failure.
 */
export function ownThenOurs(
  name: string | symbol,
  own: Implementation,
  ours: Implementation,
): Implementation {
  return async (...args) => {
    try {
      await own(...args);
    } catch (error) {
      if (name !== 'commit') await ours();
      throw error;
    }
    await ours();
  };
}
