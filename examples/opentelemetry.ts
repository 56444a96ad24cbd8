// Every call as an OpenTelemetry span. The client publishes to a tracing channel, and depends on no SDK.
import { tracingChannel } from 'node:diagnostics_channel';
import { type Span, SpanKind, SpanStatusCode } from '@opentelemetry/api';
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-node';
import { type CallTrace, connect, defineFamily, NotFoundError, types } from 'teledamus';
import { exampleUrl } from './support/server.js';

// An application would export to its collector instead.
const exporter = new InMemorySpanExporter();
const provider = new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] });
provider.register();
const tracer = provider.getTracer('teledamus');

const spans = new WeakMap<CallTrace, Span>();
const channel = tracingChannel<unknown, CallTrace>('teledamus:call');
channel.start.subscribe((message) => {
  const call = message as CallTrace;
  spans.set(call, tracer.startSpan(call.name, { kind: SpanKind.CLIENT, attributes: call.attributes }));
});
channel.asyncEnd.subscribe((message) => {
  const call = message as CallTrace;
  const span = spans.get(call)?.setAttributes(call.attributes);
  if (call.error !== undefined) span?.setStatus({ code: SpanStatusCode.ERROR });
  span?.end();
});

const Profiles = defineFamily('TracedProfiles', { key: types.utf8, name: types.utf8, value: types.utf8 });
await using db = await connect(await exampleUrl('Traced'), { createKeyspace: { replication: 1 } });
await db.schema.createFamily(Profiles, { ifNotExists: true });

const request = await tracer.startActiveSpan('handle request', async (span) => {
  await db.mutator().writeColumn(Profiles, 'ann', 'city', 'Oslo').execute('QUORUM');
  try {
    await db.selector().getColumnFromRow(Profiles, 'ann', 'phone', 'ONE');
  } catch (error) {
    if (!(error instanceof NotFoundError)) throw error;
  }
  span.end();
  return span.spanContext();
});

await provider.forceFlush();
for (const { name, attributes, parentSpanContext } of exporter.getFinishedSpans()) {
  if (parentSpanContext?.spanId === request.spanId) console.log(name, attributes);
}
