import { toMapKey } from '../../bytes/bytes-map.js';
import { isRecord } from '../../calls/options.js';
import { quote, wrongArgument } from '../../errors/wording.js';
import { type AnyType, CassandraError, InvalidArgumentError } from '../../index.js';
import { bytesFromJson } from '../common/json.js';
import { toDistinctList } from '../transfer/families.js';

/** What typed text may stand for, the likeliest first. `{"hex":…}` is bytes under every type, text included. */
function listReadings(text: string): unknown[] {
  try {
    const json: unknown = JSON.parse(text);
    return isRecord(json) ? [json, text] : [text, json];
  } catch {
    return [text];
  }
}

/** The key's bytes, or nothing if no key of this type is written so. */
function encodeKey(type: AnyType, text: string): Buffer | undefined {
  for (const reading of listReadings(text)) {
    try {
      return bytesFromJson(type, reading);
    } catch (error) {
      if (!(error instanceof CassandraError)) throw error;
    }
  }
  return undefined;
}

/** A table shows bytes as `0x00ff`. A key of text may look the same, so both are taken. */
function parseShownBytes(text: string): Buffer | undefined {
  return /^0x(?:[\da-f]{2})+$/i.test(text) ? Buffer.from(text.slice(2), 'hex') : undefined;
}

/** Chooses the rows of an import by their keys. Each family reads the keys by its own type. */
export class KeyFilter {
  /** Missing if every row is taken. */
  readonly texts: readonly string[] | undefined;
  readonly #unseen: Set<string>;
  /** Several spellings may stand for one key. */
  readonly #textsByKey = new Map<string, string[]>();

  constructor(option: unknown) {
    this.texts = toDistinctList(option)?.map((text) => {
      if (typeof text === 'string' && text !== '') return text;
      throw wrongArgument('onlyKey', 'a key as text that is not empty', text);
    });
    if (this.texts?.length === 0) throw new InvalidArgumentError('`onlyKey` is an empty list, which takes no row');
    this.#unseen = new Set(this.texts);
  }

  /** A table has two kinds of key, and so two types. */
  useType(...types: AnyType[]): void {
    this.#textsByKey.clear();
    for (const [kind, type] of types.entries()) {
      for (const text of this.texts ?? []) {
        for (const key of [encodeKey(type, text), parseShownBytes(text)]) {
          const id = key && `${kind}${toMapKey(key)}`;
          if (id) this.#textsByKey.set(id, [...(this.#textsByKey.get(id) ?? []), text]);
        }
      }
    }
  }

  /** `kind` is the place of the key's type in `useType`. */
  accepts(key: Buffer, kind = 0): boolean {
    if (this.texts === undefined) return true;
    const texts = this.#textsByKey.get(`${kind}${toMapKey(key)}`);
    for (const text of texts ?? []) this.#unseen.delete(text);
    return texts !== undefined;
  }

  /** A mistyped key must not look like a restored row. */
  checkAllFound(): void {
    if (this.#unseen.size === 0) return;
    const others = this.#unseen.size === this.texts?.length ? '' : '; the other keys were found and taken';
    throw new InvalidArgumentError(`The input has no row ${[...this.#unseen].map(quote).join(', ')}${others}`);
  }
}
