import { InvalidArgumentError } from '../errors/index.js';
import { wrongArgument } from '../errors/wording.js';
import { runCallback } from '../facades/calls/callbacks.js';
import type { EventDetails } from '../model/settings.js';

type Listener<Name extends keyof EventDetails> = (details: EventDetails[Name]) => void;

/** A client's listeners. Unlike an EventEmitter's, one that throws reaches neither the pool nor the other listeners. */
export class ClientEvents {
  readonly #listeners: { readonly [Name in keyof EventDetails]: Set<Listener<Name>> } = {
    nodeUp: new Set(),
    nodeDown: new Set(),
    warning: new Set(),
  };

  add<Name extends keyof EventDetails>(event: Name, listener: Listener<Name>): void {
    if (typeof listener !== 'function') throw wrongArgument('listener', 'a function', listener);
    this.#getListeners(event).add(listener);
  }

  remove<Name extends keyof EventDetails>(event: Name, listener: Listener<Name>): void {
    this.#getListeners(event).delete(listener);
  }

  emit<Name extends keyof EventDetails>(event: Name, details: EventDetails[Name]): void {
    for (const listener of Array.from(this.#getListeners(event))) {
      runCallback(`a ${event} listener`, () => listener(details));
    }
  }

  #getListeners<Name extends keyof EventDetails>(event: Name): Set<Listener<Name>> {
    if (Object.hasOwn(this.#listeners, event)) return this.#listeners[event];
    throw new InvalidArgumentError("A client's events are 'warning', 'nodeUp' and 'nodeDown'");
  }
}
