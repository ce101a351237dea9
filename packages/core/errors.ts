/** The base of every error that sqlface raises. `code` is stable; docs/errors.md lists the codes. */
export class SqlfaceError extends Error {
  /** The call that failed, as `Type.method`. */
  declare readonly method?: string;

  constructor(
    readonly code: string,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** The types of a call were not captured, or cannot be used as declared. */
export class ContractError extends SqlfaceError {}

/** The arguments do not fit the command, or the routine does not exist. */
export class BindingError extends SqlfaceError {}

/** The rows do not fit the declared type. */
export class MappingError extends SqlfaceError {}

/** No row came back, and the declared type allows neither `null` nor `undefined`. */
export class NoRowsError extends SqlfaceError {}

export class TimeoutError extends SqlfaceError {}

export class TransactionError extends SqlfaceError {}

export type DatabaseErrorKind =
  'unique' | 'foreignKey' | 'notNull' | 'check' | 'deadlock' | 'serialization' | 'connection' | 'other';

/** The database, or the way to it, failed. `cause` is the driver's own error. */
export class DatabaseError extends SqlfaceError {
  constructor(
    readonly kind: DatabaseErrorKind,
    message: string,
    options?: ErrorOptions,
  ) {
    super(`DATABASE_${kind.replace(/[A-Z]/g, '_$&').toUpperCase()}`, message, options);
  }
}

// Spelt out, so that the names outlast a minifier.
for (const [name, type] of Object.entries({
  SqlfaceError,
  ContractError,
  BindingError,
  MappingError,
  NoRowsError,
  TimeoutError,
  TransactionError,
  DatabaseError,
})) {
  Object.defineProperty(type.prototype, 'name', { value: name, writable: true, configurable: true });
}
