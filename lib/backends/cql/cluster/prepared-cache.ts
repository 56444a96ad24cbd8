import { BoundedMap } from '../../../calls/bounded-map.js';

export const MAX_PREPARED = 1_000;

/** Statements by their text. When it is full the oldest goes: preparing it again costs less than ranking every use. */
export class PreparedCache<Prepared extends object> {
  readonly #ready = new BoundedMap<string, Prepared>(MAX_PREPARED);
  readonly #pending = new Map<string, Promise<Prepared>>();

  get(text: string): Prepared | undefined {
    return this.#ready.get(text);
  }

  /** Callers that want the same text at the same time share one `prepare`. A failure is not remembered. */
  load(text: string, prepare: () => Promise<Prepared>): Promise<Prepared> {
    let pending = this.#pending.get(text);
    if (pending === undefined) this.#pending.set(text, (pending = this.#load(text, prepare())));
    return pending;
  }

  forget(text: string): void {
    this.#ready.delete(text);
  }

  clear(): void {
    this.#ready.clear();
  }

  async #load(text: string, preparing: Promise<Prepared>): Promise<Prepared> {
    const prepared = await preparing.finally(() => this.#pending.delete(text));
    this.#ready.set(text, prepared);
    return prepared;
  }
}
