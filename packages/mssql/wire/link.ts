import type { ResultSink } from '../../core/driver/session.js';
import { SqlfaceError } from '../../core/errors.js';
import { type DriverError, describeAll, errorsOf, mark } from '../errors.js';
import { type NativeConnection, type NativeRequest, packages } from '../native.js';
import { Reply } from './reply.js';
import type { Request } from './requests.js';

interface Exchange {
  readonly request: NativeRequest;
  readonly reply: Reply;
  readonly cancellable: boolean;
  readonly reject: (error: unknown) => void;
  /** Called once the driver has finished with the request. */
  readonly afterwards: (() => void)[];
}

interface TokenHandler {
  onDone(token: unknown): void;
}

const FATAL = 20;

/** Sends requests over a connection of the driver, one at a time, and has our own reader read the replies. */
export class Link {
  /** How often `cancel` was called, for work that takes several requests. */
  cancels = 0;
  private retired = false;
  private unusable = false;
  private current?: Exchange;

  constructor(readonly connection: NativeConnection) {
    if (!connection.makeRequest || !connection.createTokenStreamParser) throw unsupportedDriver();
  }

  get broken(): boolean {
    return this.retired || this.unusable || this.connection.closed;
  }

  send(request: Request, reply = new Reply(), cancellable = true): Promise<Reply> {
    const { connection } = this;
    return new Promise((resolve, reject) => {
      if (this.broken)
        throw mark(new Error('The connection is closed.'), { kind: 'connection', transient: true });
      const payload = request.write(connection);
      const parse = connection.createTokenStreamParser;
      const native = new (packages().tedious.Request)(undefined, (error) => {
        if (this.current !== exchange) return;
        this.current = undefined;
        connection.createTokenStreamParser = parse;
        if (error) reject(this.explain(error));
        else if (!firstHandler) reject(unsupportedDriver());
        else resolve(reply);
        for (const action of exchange.afterwards) action();
      });
      const exchange: Exchange = { request: native, reply, cancellable, reject, afterwards: [] };

      let firstHandler: object | undefined;
      connection.createTokenStreamParser = (message, handler) => {
        if (!firstHandler)
          return parse.call(connection, this.guard(reply.filter(message)), (firstHandler = handler));
        // The answer to a cancel. The driver's handler for it throws at any token but the last, such as a rollback.
        const onDone = (token: unknown): void => (handler as TokenHandler).onDone(token);
        const tolerant = Object.assign(Object.create(firstHandler), { onDone });
        return parse.call(connection, this.guard(new Reply().filter(message)), tolerant);
      };
      this.current = exchange;
      native.setTimeout(0);
      connection.makeRequest(native, request.packet, [payload]);
    });
  }

  /** For our own queries: each recordset, as objects. */
  async select<Sets extends object[][]>(request: Request, cancellable = true): Promise<Sets> {
    const sets: object[][] = [];
    const sink: ResultSink = {
      recordset(columns) {
        const rows = sets[sets.push([]) - 1];
        const entries = (values: readonly unknown[]): unknown[][] =>
          columns.map(({ name }, at) => [name, values[at]]);
        return { uses: [], row: (values) => rows.push(Object.fromEntries(entries(values))) };
      },
    };
    await this.send(request, new Reply(sink), cancellable);
    return sets as Sets;
  }

  /** Resolves when the request is over. The driver drops a connection whose server does not answer a cancel. */
  cancel(): Promise<void> {
    this.cancels++;
    const { current } = this;
    if (!current) return Promise.resolve();
    const over = new Promise<void>((resolve) => current.afterwards.push(resolve));
    if (current.cancellable) {
      current.reply.abandon();
      current.request.cancel();
    }
    return over;
  }

  /** Returns the session to how it was after signing in. */
  reset(): Promise<void> {
    return new Promise((resolve, reject) => {
      this.connection.reset((error) => (error ? reject(this.explain(error)) : resolve()));
    });
  }

  /** No request follows the running one. */
  retire(): void {
    this.retired = true;
  }

  /** No request follows, and a running one rejects now. */
  giveUp(error: unknown = new Error('The connection was closed.')): void {
    this.unusable = true;
    this.current?.reply.abandon();
    this.current?.reject(mark(error, { kind: 'connection' }));
  }

  /** Ends the connection, in a later turn: the driver crashes if it is closed just as a reply ends. */
  async destroy(): Promise<void> {
    this.giveUp();
    await new Promise(setImmediate);
    this.connection.close();
  }

  get busy(): boolean {
    return this.current !== undefined;
  }

  private explain(error: DriverError): DriverError {
    this.unusable ||=
      error.code === 'EINVALIDSTATE' || errorsOf(error).some((one) => (one.class ?? 0) >= FATAL);
    describeAll(error);
    if (!this.unusable && !this.connection.closed) return error;
    return mark(error, { kind: 'connection', transient: error.code === 'EINVALIDSTATE' });
  }

  /** The driver also crashes if a reply fails, or ends after the connection has. So such a reply never ends. */
  private async *guard(tokens: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
    try {
      yield* tokens;
      if (!this.connection.closed) return;
    } catch (error) {
      this.giveUp(error);
      void this.destroy();
    }
    await new Promise(() => {});
  }
}

function unsupportedDriver(): SqlfaceError {
  return new SqlfaceError(
    'DRIVER_UNSUPPORTED',
    'sqlface works with versions 11 and 12 of "mssql" on its default driver, "tedious" 18 to 20, and not with "msnodesqlv8".',
  );
}
