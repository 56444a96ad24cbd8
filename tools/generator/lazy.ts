// Lazy structs keep offsets into their frame. Making a Buffer costs several times as much as finding one.

import type { Field, Struct } from './idl.js';
import { capitalise, scriptType } from './notation.js';
import { fieldLoop, readValue } from './reading.js';

/** What one field adds to its class. */
interface Parts {
  readonly state: string;
  readonly read: string;
  readonly unset: string;
  readonly accessors: string;
}

function spanParts({ name, type, required }: Field): Parts {
  const [start, end] = [`this.#${name}Start`, `this.#${name}End`];
  const presence = `/** An unset \`${name}\` reads as empty. */
    get has${capitalise(name)}(): boolean { return ${end} !== 0; }\n\n`;
  return {
    state: `#${name}Start = 0;\n#${name}End = 0;`,
    read: `{ ${start} = reader.${type.kind === 'i64' ? 'advance(8)' : 'readSpan()'}; ${end} = reader.position; }`,
    unset: `${end} === 0`,
    accessors: `${required ? '' : presence}get ${name}(): Buffer { return this.#frame.buffer.subarray(${start}, ${end}); }

      read${capitalise(name)}<Value>(reader: SpanReader<Value>): Value {
        return reader.read(this.#frame.buffer, ${start}, ${end});
      }`,
  };
}

function i64Parts({ name }: Field): Parts {
  const at = `this.#${name}At`;
  return {
    state: `#${name}At = 0;`,
    read: `${at} = reader.advance(8);`,
    unset: `${at} === 0`,
    accessors: `get ${name}(): bigint | undefined { return ${at} === 0 ? undefined : this.#frame.i64At(${at}); }`,
  };
}

function eagerParts({ name, type }: Field): Parts {
  return {
    state: `readonly ${name}: ${scriptType(type)} | undefined;`,
    read: `this.${name} = ${readValue(type)};`,
    unset: `this.${name} === undefined`,
    accessors: '',
  };
}

function partsOf(field: Field): Parts {
  if (field.type.kind === 'binary' || field.decode === 'bytes') return spanParts(field);
  return field.type.kind === 'i64' ? i64Parts(field) : eagerParts(field);
}

export function lazyClass({ name, fields }: Struct): string {
  const checks = fields
    .filter(({ required }) => required)
    .map((field) => `if (${partsOf(field).unset}) missing('${name}.${field.name}');`);
  return `/** A \`${name}\` that lies in its frame, and keeps that frame in memory. */
    export class Decoded${name} {
      readonly #frame: Reader;
      ${fields.map((field) => partsOf(field).state).join('\n')}

      constructor(reader: Reader) {
        this.#frame = reader;
        ${fieldLoop(fields, (field) => partsOf(field).read)}
        ${checks.join('\n')}
      }

      ${fields.map((field) => partsOf(field).accessors).join('\n\n')}
    }`;
}

export function lazyReader({ name }: Struct): string {
  return `export function read${name}(reader: Reader): Decoded${name} { return new Decoded${name}(reader); }`;
}
