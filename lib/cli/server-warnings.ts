import type { ServerWarning } from '../index.js';
import { formatCount } from './progress-bar.js';

const MAX_KINDS = 10;

/** Shows the first of each kind of a server's warnings and counts the rest, since a scan can draw one with every page. */
export class ServerWarnings {
  readonly #show: (line: string) => void;
  readonly #kinds = new Set<string>();
  #hidden = 0;

  constructor(show: (line: string) => void) {
    this.#show = show;
  }

  readonly add = ({ node, message }: ServerWarning): void => {
    const kind = message.replace(/-?\d[\d.,]*/g, '');
    if (this.#kinds.has(kind) || this.#kinds.size === MAX_KINDS) this.#hidden++;
    else {
      this.#kinds.add(kind);
      this.#show(`warning: The server ${node} says: ${message}`);
    }
  };

  showSummary(): void {
    if (this.#hidden > 0)
      this.#show(`warning: Further warnings from the servers, not shown: ${formatCount(this.#hidden)}`);
  }
}
