/** An item's link in a queue, by which it can be removed. */
export interface QueueHandle<Item> {
  readonly item: Item;
  previous: QueueHandle<Item> | undefined;
  next: QueueHandle<Item> | undefined;
}

/** A queue that an item can leave from anywhere, in constant time. */
export class LinkedQueue<Item> {
  #first: QueueHandle<Item> | undefined;
  #last: QueueHandle<Item> | undefined;
  #size = 0;

  get size(): number {
    return this.#size;
  }

  get first(): Item | undefined {
    return this.#first?.item;
  }

  push(item: Item): QueueHandle<Item> {
    return this.#insert({ item, previous: this.#last, next: undefined });
  }

  unshift(item: Item): QueueHandle<Item> {
    return this.#insert({ item, previous: undefined, next: this.#first });
  }

  shift(): Item | undefined {
    const first = this.#first;
    if (first !== undefined) this.remove(first);
    return first?.item;
  }

  /** Does nothing if the item has left already. */
  remove(handle: QueueHandle<Item>): void {
    const { previous, next } = handle;
    if (previous === undefined && handle !== this.#first) return;
    // Once in the old generation, a handle that kept its links would keep every later item from being collected young.
    handle.previous = handle.next = undefined;
    if (previous === undefined) this.#first = next;
    else previous.next = next;
    if (next === undefined) this.#last = previous;
    else next.previous = previous;
    this.#size--;
  }

  /** Empties the queue, and returns what it held. */
  takeAll(): Item[] {
    return Array.from({ length: this.#size }, () => this.shift() as Item);
  }

  toArray(): Item[] {
    const items = [];
    for (let handle = this.#first; handle !== undefined; handle = handle.next) items.push(handle.item);
    return items;
  }

  #insert(handle: QueueHandle<Item>): QueueHandle<Item> {
    if (handle.previous === undefined) this.#first = handle;
    else handle.previous.next = handle;
    if (handle.next === undefined) this.#last = handle;
    else handle.next.previous = handle;
    this.#size++;
    return handle;
  }
}
