import { tracingChannel } from 'node:diagnostics_channel';
import { type Span, SpanKind, SpanStatusCode, type Tracer } from '@opentelemetry/api';
import { type CallEvent, SqlfaceError } from 'sqlface';

/** Makes a span of each call, on every connection of the process. Returns the function that stops it. */
export function traceCalls(tracer: Tracer): () => void {
  const channel = tracingChannel<unknown, CallEvent>('sqlface:call');
  const spans = new WeakMap<CallEvent, Span>();
  const ignore = (): void => {};

  const subscriber = {
    // It runs in the caller's context, so the active span becomes the parent.
    start(call: CallEvent): void {
      const attributes = { 'db.query.text': call.sql };
      spans.set(call, tracer.startSpan(call.method, { kind: SpanKind.CLIENT, attributes }));
    },
    // The error's message stays out of the span, since a database may quote a value in it.
    error(call: CallEvent): void {
      const type = call.error instanceof SqlfaceError ? call.error.code : '_OTHER';
      spans.get(call)?.setAttribute('error.type', type).setStatus({ code: SpanStatusCode.ERROR });
    },
    asyncEnd(call: CallEvent): void {
      spans.get(call)?.setAttribute('sqlface.rows', call.rows).end();
    },
    end: ignore,
    asyncStart: ignore,
  };
  channel.subscribe(subscriber);
  return () => void channel.unsubscribe(subscriber);
}
