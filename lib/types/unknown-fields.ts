// A user type can gain fields at its end while an older program still reads it. That program gets the fields that it
// knows. The others are remembered here, out of sight, so that writing the same object back stores them again.

/** The stored fields that follow the known ones. */
export interface UnknownFields {
  /** The names of the fields before them. */
  readonly after: readonly string[];
  /** Each field with its length, as stored. */
  readonly bytes: Buffer;
}

/** Made on first use, so that programs that never meet such a value pay for no look-up. */
let byValue: WeakMap<object, UnknownFields> | undefined;

export function getUnknownFields(value: object): UnknownFields | undefined {
  return byValue?.get(value);
}

export function setUnknownFields(value: object, fields: UnknownFields): void {
  (byValue ??= new WeakMap()).set(value, fields);
}
