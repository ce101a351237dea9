export type { Sql, TestDatabase } from './database.js';
export { rejection } from './failures.js';
export { routine } from './routines.js';
export { seeded } from './seeded.js';
export { describeOn, describeOnAll, dialects, named, servers, withRoutines } from './suites.js';
