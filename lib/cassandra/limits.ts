/** The most bytes that a key or a column's name can have. */
export const MAX_NAME_BYTES = 0xffff;
/** 2038-01-19T03:14:06Z. The server keeps an expiry as signed 32-bit seconds, and the greatest of them means never. */
export const LAST_EXPIRY_SECOND = 2 ** 31 - 2;

const MAX_TIMESTAMP = 2n ** 63n - 1n;

/** The least timestamp that wins over this one, unless it is the greatest that the server can hold. */
export function stampAfter(timestamp: bigint): bigint {
  return timestamp < MAX_TIMESTAMP ? timestamp + 1n : timestamp;
}
