import { InvalidArgumentError } from '../errors/index.js';
import { quote } from '../errors/wording.js';
import { type Codec, compareValues, invalidBytes, invalidValue } from './codec.js';
import { AbstractComposite, type PartHeader } from './composite.js';
import { getClassName } from './notation.js';

/** In a header's first byte, it announces an alias. Without it, the header is a type's name after its length. */
const ALIAS_FLAG = 0x80;
const MAX_NAME_LENGTH = 0x7fff;

interface NamedHeader extends PartHeader {
  /** The alias, or the type's name as it was spelled out. */
  readonly label: string;
}

/** The characters that the server's parser takes as an alias. */
export const isAlias = (text: string): boolean => /^[\w.+&-]$/.test(text);

/** A composite whose parts each name their own type. */
export class DynamicComposite extends AbstractComposite<NamedHeader> {
  readonly #aliases: ReadonlyMap<string, NamedHeader>;
  readonly #parse: (text: string) => Codec;

  constructor(aliases: ReadonlyMap<string, Codec>, parse: (text: string) => Codec) {
    super({ kind: 'dynamicComposite', aliases });
    this.#aliases = new Map([...aliases].map(([label, type]) => [label, { label, type, size: 2 }]));
    this.#parse = parse;
  }

  protected checkParts(value: unknown): readonly unknown[] {
    if (Array.isArray(value) && value.length > 0) return value;
    throw invalidValue('an array of one or more [alias, value] pairs', value);
  }

  protected chooseHeader(_index: number, part: unknown): NamedHeader {
    if (!Array.isArray(part) || part.length !== 2) throw invalidValue('an [alias, value] pair', part);
    const label: unknown = part[0];
    const header = typeof label === 'string' ? (this.#aliases.get(label) ?? this.#parseTypeName(label)) : undefined;
    // A word that is neither a known class nor one with a package is a mistyped alias.
    if (header && (header.size === 2 || header.type.shape.kind !== 'unknown' || header.label.includes('.'))) {
      return header;
    }
    const aliases = [...this.#aliases.keys()].map(quote).join(', ');
    const flaw = typeof label === 'string' ? 'that is neither' : '';
    throw invalidValue(`an alias (${aliases}) or a type's name`, label, flaw);
  }

  protected readHeader(_index: number, buffer: Buffer, at: number, end: number): NamedHeader {
    const header = at + 2 <= end ? this.#tryReadHeader(buffer, at, end) : undefined;
    if (header === undefined)
      throw invalidBytes("a declared alias or a type's name", end - at, 'that begin with neither');
    return header;
  }

  protected putHeader({ label, size }: NamedHeader, buffer: Buffer, at: number): void {
    buffer.writeUInt16BE(size === 2 ? (ALIAS_FLAG << 8) | label.charCodeAt(0) : label.length, at);
    if (size > 2) buffer.write(label, at + 2, 'latin1');
  }

  protected compareHeaders({ type: a }: NamedHeader, { type: b }: NamedHeader): number {
    if (a === b) return 0;
    if (a.shape.kind === 'reversed' && b.shape.kind === 'reversed') {
      return compareValues(getClassName(a.shape.of.shape), getClassName(b.shape.of.shape));
    }
    return compareValues(getClassName(a.shape), getClassName(b.shape));
  }

  protected unwrap(part: unknown): unknown {
    return (part as unknown[])[1];
  }

  protected wrap({ label }: NamedHeader, value: unknown): unknown {
    return [label, value];
  }

  #tryReadHeader(buffer: Buffer, at: number, end: number): NamedHeader | undefined {
    if (buffer[at]! & ALIAS_FLAG) return this.#aliases.get(String.fromCharCode(buffer[at + 1]!));
    const nameEnd = at + 2 + buffer.readUInt16BE(at);
    return nameEnd <= end ? this.#parseTypeName(buffer.toString('latin1', at + 2, nameEnd)) : undefined;
  }

  #parseTypeName(label: string): NamedHeader | undefined {
    // Stored bytes choose this type, so one that could nest again would let them choose the depth of the stack.
    if (label.length > MAX_NAME_LENGTH || /[^ -~]|DynamicCompositeType/.test(label)) return undefined;
    try {
      return { label, type: this.#parse(label), size: 2 + label.length };
    } catch (error) {
      if (error instanceof InvalidArgumentError) return undefined;
      throw error;
    }
  }
}
