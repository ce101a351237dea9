/** The most characters in the SQL text of one call. `script()` has no limit. */
export const MAX_SQL_LENGTH = 4_000_000;

/** The most items in one list parameter. `bulkCopy` has no limit. */
export const MAX_LIST_LENGTH = 1_000_000;
