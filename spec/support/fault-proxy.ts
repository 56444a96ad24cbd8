import { connect, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Server } from '../../tools/cassandra/index.js';
import { Listener, onFrames, parseCall } from './listener.js';
import { getStream, onNativeFrames, parsePreparedId, parseRequest } from './native-protocol.js';

/** A frame from the client. */
export interface ProxiedRequest {
  /** The Thrift method. Over CQL it is the kind of frame, such as `BATCH`, or a prepared statement's first word. */
  readonly method: string;
  readonly bytes: Buffer;
}

export type Fault =
  /** The server never sees the request, and the client hears nothing. */
  | 'black-hole'
  /** The server applies the request, and the client hears nothing. */
  | 'lose-reply'
  /** The connection is reset before the server sees the request. */
  | 'reset-before'
  /** The connection is reset in place of the reply. */
  | 'reset-after'
  /** The reply waits for some milliseconds, or until the promise resolves. */
  | { readonly delay: number | Promise<unknown> }
  /** The reply goes out in two packets. */
  | { readonly splitAt: number }
  /** The connection closes after this many bytes of the reply. */
  | { readonly cutAt: number }
  /** The length in the reply's header is replaced. */
  | { readonly forgeLength: number }
  /** The server applies the request, and the client gets this in place of the reply. */
  | { readonly rewrite: (reply: Buffer) => Buffer };

export interface Rule {
  /** A method's name, a pattern for it, or any test. Every request unless given. */
  readonly when?: string | RegExp | ((request: ProxiedRequest) => boolean);
  /** How many requests it applies to; all unless given. */
  readonly times?: number;
  readonly fault: Fault;
}

export type Protocol = 'thrift' | 'cql';

interface Target {
  readonly host: string;
  readonly port: number;
}

/** Stands before a real server and breaks things by rule. The first rule that matches a request decides its fate. */
export class FaultProxy extends Listener {
  /** The requests that reached the proxy, in order. Set `recording` to false before a long run. */
  readonly requests: ProxiedRequest[] = [];
  recording = true;
  /** The size of the latest reply. */
  lastReplySize = 0;
  readonly #target: Target;
  readonly #protocol: Protocol;
  /** The first word of each CQL statement that was prepared through the proxy, by its id. */
  readonly #verbs = new Map<string, string>();
  #rules: { rule: Rule; left: number }[] = [];
  readonly #forgetters = new Set<(how: 'silently' | 'loudly') => void>();

  static start(target: Target, protocol: Protocol = 'thrift'): Promise<FaultProxy> {
    return new FaultProxy(target, protocol).start();
  }

  /** A proxy before the port on which a node speaks the protocol. */
  static before({ host, thriftPort, cqlPort }: Server, protocol: Protocol): Promise<FaultProxy> {
    return FaultProxy.start({ host, port: protocol === 'cql' ? cqlPort : thriftPort }, protocol);
  }

  private constructor(target: Target, protocol: Protocol) {
    super();
    this.#target = target;
    this.#protocol = protocol;
  }

  override url(keyspace = ''): string {
    return super.url(keyspace, this.#protocol);
  }

  add(rule: Rule): this {
    this.#rules.push({ rule, left: rule.times ?? Infinity });
    return this;
  }

  /** Drops the rules and the record of requests. */
  clear(): void {
    this.#rules = [];
    this.requests.length = 0;
  }

  count(when: Rule['when']): number {
    return this.requests.filter((request) => matches(when, request)).length;
  }

  /** Forgets the open connections as a firewall does, telling nobody. Their next bytes vanish, or draw a reset. */
  forgetConnections(how: 'silently' | 'loudly'): void {
    for (const forget of this.#forgetters) forget(how);
  }

  protected serve(client: Socket): void {
    const server = connect({ ...this.#target, noDelay: true });
    let forgotten: Fault | undefined;
    // The requests that await a reply, by stream id. Thrift has one at a time.
    const pending = new Map<number, { bytes: Buffer; fault: Fault | undefined }>();
    const isCql = this.#protocol === 'cql';
    const receive = isCql ? onNativeFrames : onFrames;
    const findStream = isCql ? getStream : () => 0;
    let replies = Promise.resolve();
    const forget = (how: string) => (forgotten = how === 'silently' ? 'black-hole' : 'reset-before');
    this.#forgetters.add(forget);
    client.on('close', () => {
      this.#forgetters.delete(forget);
      server.destroy();
    });
    server.on('error', () => {}).on('close', () => void replies.then(() => client.destroy()));

    receive(client, (bytes) => {
      const fault = forgotten ?? this.#faultFor({ method: this.#findMethod(bytes), bytes });
      if (fault === 'reset-before') client.resetAndDestroy();
      if (fault === 'reset-before' || fault === 'black-hole') return;
      pending.set(findStream(bytes), { bytes, fault });
      server.write(bytes);
    });
    receive(server, (reply) => {
      const { bytes, fault } = pending.get(findStream(reply)) ?? {};
      pending.delete(findStream(reply));
      if (isCql && bytes) this.#learnVerb(bytes, reply);
      if (bytes) this.lastReplySize = reply.length;
      const send = () => deliver(client, reply, fault, isCql ? 5 : 0);
      // Over CQL a delayed reply lets later ones pass.
      if (isCql && typeof fault === 'object' && 'delay' in fault) void send();
      else replies = replies.then(send);
    });
  }

  #findMethod(bytes: Buffer): string {
    if (this.#protocol === 'thrift') return parseCall(bytes).method;
    const { kind, id } = parseRequest(bytes);
    return this.#verbs.get(id) ?? kind;
  }

  #learnVerb(request: Buffer, reply: Buffer): void {
    const { kind, text } = parseRequest(request);
    if (kind === 'PREPARE') this.#verbs.set(parsePreparedId(reply) ?? '', text.split(' ')[0]!);
  }

  #faultFor(request: ProxiedRequest): Fault | undefined {
    if (this.recording) this.requests.push(request);
    const match = this.#rules.find(({ rule, left }) => left > 0 && matches(rule.when, request));
    if (match) match.left--;
    return match?.rule.fault;
  }
}

function matches(when: Rule['when'], request: ProxiedRequest): boolean {
  if (when instanceof RegExp) return when.test(request.method);
  return typeof when === 'function' ? when(request) : when === undefined || when === request.method;
}

async function deliver(client: Socket, reply: Buffer, fault: Fault | undefined, lengthAt: number): Promise<void> {
  if (client.destroyed || fault === 'lose-reply') return;
  if (fault === undefined) client.write(reply);
  else if (typeof fault === 'string') client.resetAndDestroy();
  else if ('cutAt' in fault) client.end(reply.subarray(0, fault.cutAt));
  else if ('rewrite' in fault) client.write(fault.rewrite(reply));
  else if ('forgeLength' in fault) {
    reply.writeInt32BE(fault.forgeLength | 0, lengthAt);
    client.write(reply);
  } else if ('splitAt' in fault) {
    client.write(reply.subarray(0, fault.splitAt));
    await sleep(2);
    client.write(reply.subarray(fault.splitAt));
  } else {
    await (typeof fault.delay === 'number' ? sleep(fault.delay, undefined, { ref: false }) : fault.delay);
    client.write(reply);
  }
}
