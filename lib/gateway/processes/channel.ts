// Calls between the gateway's first process and a worker, in both directions.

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
  send?(message: object, callback: (error: Error | null) => void): boolean;
  on(event: 'message', listener: (message: unknown) => void): unknown;
  once(event: 'disconnect', listener: () => void): unknown;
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

  /** `local` has the methods that the other side may call. */
  constructor(endpoint: Endpoint, local: object) {
    this.#endpoint = endpoint;
    endpoint.on('message', (message) => {
      if (typeof message === 'object') this.#receive(message as Message, local);
    });
    endpoint.once('disconnect', () => {
      for (const { reject } of this.#pending.values()) reject(createLostError());
      this.#pending.clear();
    });
  }

  /** It rejects if the other process has ended. */
  call<Name extends keyof Remote & string>(
    method: Name,
    ...args: Parameters<Remote[Name]>
  ): Promise<Awaited<ReturnType<Remote[Name]>>> {
    return new Promise((resolve, reject) => {
      const id = ++this.#lastId;
      this.#pending.set(id, { resolve, reject });
      this.#endpoint.send?.({ id, method, args }, (error) => {
        if (error && this.#pending.delete(id)) reject(createLostError());
      });
    });
  }

  #receive(message: Message, local: object): void {
    const { id } = message;
    if ('method' in message) {
      const run = async () =>
        (local as Record<string, (...args: unknown[]) => unknown>)[message.method]!(...message.args);
      const reply = (answer: object) => this.#endpoint.send?.({ id, ...answer }, () => {});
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
