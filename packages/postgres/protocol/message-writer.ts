import type { Encoded, Request } from './link.js';

/** A buffer that has grown past this is not kept. */
const LARGE = 64 * 1024;
/** Up to this length, a loop copies ASCII faster than a call into Node's encoder. */
const SHORT_TEXT = 40;

/** Writes a request in PostgreSQL's wire protocol, into one buffer that each request reuses. */
export class MessageWriter implements Request {
  /** It starts small, as a borrowed connection gets a new writer for each call. */
  private buffer = Buffer.allocUnsafe(256);
  private at = 0;
  private lengthAt = 0;

  /** The bytes stay valid until the next request is written, by when the server has read them all. */
  take(): Buffer {
    const bytes = this.buffer.subarray(0, this.at);
    if (this.buffer.length > LARGE) this.buffer = Buffer.allocUnsafe(256);
    this.at = 0;
    return bytes;
  }

  parse(name: string, sql: string, types: readonly number[]): void {
    this.start('P').name(name).name(sql).int16(types.length);
    for (const type of types) this.int32(type);
    this.end();
  }

  describeStatement(name: string): void {
    this.start('D').text('S').name(name).end();
  }

  bind(portal: string, name: string, values: readonly Encoded[], formats: readonly number[]): void {
    this.start('B').name(portal).name(name).int16(values.length);
    for (const value of values) this.int16(value === null || typeof value === 'string' ? 0 : 1);
    this.int16(values.length);
    for (const value of values) this.value(value);
    this.int16(formats.length);
    for (const format of formats) this.int16(format);
    this.end();
  }

  describePortal(portal: string): void {
    this.start('D').text('P').name(portal).end();
  }

  execute(portal: string, limit: number): void {
    this.start('E').name(portal).int32(limit).end();
  }

  closeStatement(name: string): void {
    this.start('C').text('S').name(name).end();
  }

  closePortal(portal: string): void {
    this.start('C').text('P').name(portal).end();
  }

  copy(data: string | undefined): void {
    if (data === undefined) return this.start('f').name('use bulkCopy, or script with the data inline').end();
    this.start('d').text(data).end();
    this.start('c').end();
  }

  sync(): void {
    this.start('S').end();
  }

  query(sql: string): void {
    this.start('Q').name(sql).end();
  }

  private start(type: string): this {
    this.reserve(5);
    this.buffer[this.at] = type.charCodeAt(0);
    this.lengthAt = this.at + 1;
    this.at += 5;
    return this;
  }

  private end(): void {
    this.put32(this.lengthAt, this.at - this.lengthAt);
  }

  private value(value: Encoded): void {
    this.int32(-1);
    if (value === null) return;
    const start = this.at;
    if (typeof value === 'string') this.text(value);
    else {
      this.reserve(value.length);
      this.buffer.set(value, start);
      this.at += value.length;
    }
    this.put32(start - 4, this.at - start);
  }

  private name(text: string): this {
    this.text(text).reserve(1);
    this.buffer[this.at++] = 0;
    return this;
  }

  private text(text: string): this {
    const { length } = text;
    this.reserve(length > LARGE / 8 ? Buffer.byteLength(text) : length * 3);
    const { buffer, at } = this;
    let copied = 0;
    if (length <= SHORT_TEXT) {
      for (let code; copied < length && (code = text.charCodeAt(copied)) < 0x80;)
        buffer[at + copied++] = code;
    }
    this.at += copied === length ? length : buffer.write(text, at);
    return this;
  }

  private int16(value: number): this {
    this.reserve(2);
    this.buffer[this.at++] = value >> 8;
    this.buffer[this.at++] = value;
    return this;
  }

  private int32(value: number): this {
    this.reserve(4);
    this.put32(this.at, value);
    this.at += 4;
    return this;
  }

  private put32(at: number, value: number): void {
    const { buffer } = this;
    buffer[at] = value >> 24;
    buffer[at + 1] = value >> 16;
    buffer[at + 2] = value >> 8;
    buffer[at + 3] = value;
  }

  private reserve(bytes: number): void {
    if (this.at + bytes > this.buffer.length) this.grow(bytes);
  }

  private grow(bytes: number): void {
    const larger = Buffer.allocUnsafe(this.at * 2 + bytes + 256);
    this.buffer.copy(larger, 0, 0, this.at);
    this.buffer = larger;
  }
}
