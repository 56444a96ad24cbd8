import { ResponseTooLargeError } from '../../errors/index.js';

const SHRINK_FACTOR = 8;

/** A page size of our own choosing. The caller cannot make it smaller, so it shrinks when a reply is too large. */
export class PageSize {
  #most: number;

  constructor(most: number) {
    this.#most = most;
  }

  /** Fetches a page of the size wanted, or of less. */
  async fetch<Page>(wanted: number, fetchPage: (size: number) => Promise<Page>): Promise<{ page: Page; size: number }> {
    for (;;) {
      const size = Math.min(wanted, this.#most);
      try {
        return { page: await fetchPage(size), size };
      } catch (error) {
        if (!(error instanceof ResponseTooLargeError) || size === 1) throw error;
        this.#most = Math.ceil(size / SHRINK_FACTOR);
      }
    }
  }
}
