import { InvalidArgumentError } from '../errors/index.js';
import { wrongArgument } from '../errors/wording.js';
import { runCallback } from '../facades/calls/callbacks.js';
import type { NodeEvent } from '../model/settings.js';

export type NodeEventName = 'nodeUp' | 'nodeDown';
export type NodeListener = (event: NodeEvent) => void;

/** Unlike an EventEmitter's, a listener that throws here reaches neither the pool nor the other listeners. */
export class NodeEvents {
  readonly #listeners = new Map<unknown, Set<NodeListener>>([
    ['nodeUp', new Set()],
    ['nodeDown', new Set()],
  ]);

  add(event: NodeEventName, listener: NodeListener): void {
    if (typeof listener !== 'function') throw wrongArgument('listener', 'a function', listener);
    this.#listenersOf(event).add(listener);
  }

  remove(event: NodeEventName, listener: NodeListener): void {
    this.#listenersOf(event).delete(listener);
  }

  emit(event: NodeEventName, details: NodeEvent): void {
    for (const listener of Array.from(this.#listenersOf(event))) {
      runCallback(`a ${event} listener`, () => listener(details));
    }
  }

  #listenersOf(event: unknown): Set<NodeListener> {
    const listeners = this.#listeners.get(event);
    if (listeners !== undefined) return listeners;
    throw new InvalidArgumentError("A client's events are 'nodeUp' and 'nodeDown'");
  }
}
