/** The most bytes that a key or a column's name can have. */
export const MAX_NAME_BYTES = 0xffff;
/** 2038-01-19T03:14:06Z. The server keeps an expiry as signed 32-bit seconds, and the greatest of them means never. */
export const LAST_EXPIRY_SECOND = 2 ** 31 - 2;
