export { mock } from './mock.js';
export type { Mock, Stub } from './types.js';
