import { connect, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { Listener, onFrames, parseCall } from './listener.js';

/** A Thrift frame from the client or, in a plain proxy, whatever bytes arrived together. */
export interface ProxiedRequest {
  /** Empty in a plain proxy. */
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
  /** The reply's first four bytes are replaced. */
  | { readonly forgeLength: number }
  /** The server applies the request, and the client gets this in place of the reply. */
  | { readonly rewrite: (reply: Buffer) => Buffer };

export interface Rule {
  /** A Thrift method's name, a pattern for it, or any test. Every request unless given. */
  readonly when?: string | RegExp | ((request: ProxiedRequest) => boolean);
  /** How many requests it applies to; all unless given. */
  readonly times?: number;
  readonly fault: Fault;
}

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
  readonly #plain: boolean;
  #rules: { rule: Rule; left: number }[] = [];
  readonly #forgetters = new Set<(how: 'silently' | 'loudly') => void>();

  /** A `plain` proxy knows no framing, and so suits the CQL port. A fault then hits the next bytes from the server. */
  static start(target: Target, options: { plain?: boolean } = {}): Promise<FaultProxy> {
    return new FaultProxy(target, options.plain ?? false).start();
  }

  private constructor(target: Target, plain: boolean) {
    super();
    this.#target = target;
    this.#plain = plain;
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
    let fault: Fault | undefined;
    let replies = Promise.resolve();
    const forget = (how: string) => (forgotten = how === 'silently' ? 'black-hole' : 'reset-before');
    this.#forgetters.add(forget);
    client.on('close', () => {
      this.#forgetters.delete(forget);
      server.destroy();
    });
    server.on('error', () => {}).on('close', () => void replies.then(() => client.destroy()));

    this.#receive(client, (bytes) => {
      const next = forgotten ?? this.#faultFor({ method: this.#plain ? '' : parseCall(bytes).method, bytes });
      if (next === 'reset-before') client.resetAndDestroy();
      if (next === 'reset-before' || next === 'black-hole') return;
      fault = next ?? fault;
      server.write(bytes);
    });
    this.#receive(server, (reply) => {
      const due = fault;
      fault = undefined;
      this.lastReplySize = reply.length;
      replies = replies.then(() => deliver(client, reply, due));
    });
  }

  #receive(socket: Socket, onBytes: (bytes: Buffer) => void): void {
    if (this.#plain) socket.on('data', onBytes);
    else onFrames(socket, onBytes);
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

async function deliver(client: Socket, reply: Buffer, fault: Fault | undefined): Promise<void> {
  if (client.destroyed || fault === 'lose-reply') return;
  if (fault === undefined) client.write(reply);
  else if (typeof fault === 'string') client.resetAndDestroy();
  else if ('cutAt' in fault) client.end(reply.subarray(0, fault.cutAt));
  else if ('rewrite' in fault) client.write(fault.rewrite(reply));
  else if ('forgeLength' in fault) {
    reply.writeInt32BE(fault.forgeLength | 0);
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
