/** A bigint, or under an ordered partitioner lower-case hex. `<` orders tokens, and `String()` gives their text. */
export type Token = bigint | string;

export interface Partitioner {
  /** The class name without its package. */
  readonly name: string;
  /** Whether rows lie in the order of their keys' bytes. */
  readonly ordered: boolean;
  /** Below every key's token. As the end of a range it means the end of the ring. */
  readonly minToken: Token;
  getToken(key: Uint8Array): Token;
  /** Throws `InvalidArgumentError` for text that is no token of this partitioner. */
  parseToken(text: string): Token;
}
