// The server's unsigned integers of varying length: big-endian, and the first byte's leading ones count the bytes that
// follow it.

export function encodeVint(value: bigint): number[] {
  const following = Math.min(8, Math.floor((value.toString(2).length - 1) / 7));
  const byteAt = (place: number) => Number((value >> BigInt(8 * place)) & 0xffn);
  const rest = Array.from({ length: following }, (_, index) => byteAt(following - 1 - index));
  return [((0xff00 >> following) & 0xff) | byteAt(following), ...rest];
}

/** The integer that begins at `start`, and where it ends; `undefined` if it does not end by `limit`. */
export function readVint(buffer: Buffer, start: number, limit: number): { value: bigint; end: number } | undefined {
  const first = buffer[start] ?? 0;
  const following = Math.clz32(~(first << 24));
  const end = start + 1 + following;
  if (end > limit) return undefined;
  let value = BigInt(first & (0xff >> following));
  for (let at = start + 1; at < end; at++) value = (value << 8n) | BigInt(buffer[at]!);
  return { value, end };
}
