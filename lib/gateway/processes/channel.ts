// Calls between the gateway's first process and a worker, in both directions.

import type { Socket } from 'node:net';
import * as errors from '../../errors/index.js';

type Message =
  | { readonly id: number; readonly method: string; readonly args: unknown[] }
  | {
      readonly id: number;
      readonly value?: unknown;
      readonly error?: { readonly name: string; readonly message: string };
    };

/** What one side offers: methods whose arguments and results are plain data. */
type Methods<Offer> = { [Name in keyof Offer]: (...args: never[]) => unknown };

/** A child process, or in a child its own `process`. */
interface Endpoint {
  send?(message: object, socket: Socket | undefined, options: object, callback: (error: Error | null) => void): boolean;
  on(event: 'message', listener: (message: unknown, socket: unknown) => void): unknown;
  once(event: 'disconnect' | 'exit', listener: () => void): unknown;
}

function reviveError({ name, message }: { name: string; message: string }): Error {
  const Class = (errors as Record<string, unknown>)[name] as (new (message: string) => Error) | undefined;
  return new (Class ?? Error)(message);
}

const createLostError = () => new errors.ConnectionLostError('A process of the gateway has ended');

export class Channel<Remote extends Methods<Remote>> {
  readonly #endpoint: Endpoint;
  readonly #pending = new Map<number, { resolve(value: unknown): void; reject(error: Error): void }>();
  #lastId = 0;
  #isLost = false;

  /** `local` has the methods that the other side may call. */
  constructor(endpoint: Endpoint, local: object) {
    this.#endpoint = endpoint;
    endpoint.on('message', (message, socket) => this.#receive(message as Message, socket, local));
    // A child that dies while a socket is on its way to it never counts as disconnected.
    for (const event of ['disconnect', 'exit'] as const) endpoint.once(event, () => this.#rejectPending());
  }

  /** It rejects if the other process has ended. */
  call<Name extends keyof Remote & string>(method: Name, ...args: Parameters<Remote[Name]>) {
    return this.#send(method, args) as Promise<Awaited<ReturnType<Remote[Name]>>>;
  }

  /** Calls a method whose one argument is a socket. This process keeps its own copy of that, and has to close it. */
  callWithSocket(method: keyof Remote & string, socket: Socket): Promise<unknown> {
    return this.#send(method, [], socket);
  }

  #send(method: string, args: unknown[], socket?: Socket): Promise<unknown> {
    return new Promise((resolve, reject) => {
      if (this.#isLost) throw createLostError();
      const id = ++this.#lastId;
      this.#pending.set(id, { resolve, reject });
      this.#endpoint.send?.({ id, method, args }, socket, { keepOpen: true }, (error) => {
        if (error && this.#pending.delete(id)) reject(createLostError());
      });
    });
  }

  #rejectPending(): void {
    this.#isLost = true;
    for (const caller of this.#pending.values()) caller.reject(createLostError());
    this.#pending.clear();
  }

  #receive(message: Message, socket: unknown, local: object): void {
    const { id } = message;
    if ('method' in message) {
      const args = socket ? [socket] : message.args;
      const run = async () => (local as Record<string, (...given: unknown[]) => unknown>)[message.method]!(...args);
      const reply = (answer: object) => this.#endpoint.send?.({ id, ...answer }, undefined, {}, () => {});
      run().then(
        (value) => reply({ value }),
        ({ name, message: text }: Error) => reply({ error: { name, message: text } }),
      );
      return;
    }
    const caller = this.#pending.get(id);
    this.#pending.delete(id);
    if (message.error) caller?.reject(reviveError(message.error));
    else caller?.resolve(message.value);
  }
}
