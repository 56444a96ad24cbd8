/** Java's `String.hashCode`. */
function hashLikeJava(text: string): number {
  let hash = 0;
  for (let index = 0; index < text.length; index++) hash = (Math.imul(hash, 31) + text.charCodeAt(index)) | 0;
  return hash;
}

/**
 * A prepared statement's id is a 32-bit hash of keyspace and text. Of two statements with the same hash the server
 * keeps the later, and runs it for both. Trailing spaces give a statement an id that is still free.
 */
export function padToFreeId(keyspace: string, text: string, taken: ReadonlySet<number>): { text: string; id: number } {
  for (let padded = text; ; padded += ' ') {
    const id = hashLikeJava(keyspace + padded);
    if (!taken.has(id)) return { text: padded, id };
  }
}
