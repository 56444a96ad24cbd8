import type { Field, Idl, IdlType, Struct } from './idl.js';
import { capitalise, codecName, isPairs, scriptType, wireType } from './notation.js';

function writeHeader(type: IdlType, size: string, writer = 'writer'): string {
  if (type.kind === 'list') return `${writer}.writeListHeader(${wireType(type.of)}, ${size});`;
  if (type.kind === 'map') return `${writer}.writeMapHeader(${wireType(type.key)}, ${wireType(type.value)}, ${size});`;
  throw new Error(`A ${type.kind} has no elements to write directly`);
}

/** Statements that write `value`. `writer` is the expression for the first of them, and `depth` keeps names apart. */
function writeValue(type: IdlType, value: string, writer = 'writer', depth = 0): string {
  const suffix = depth === 0 ? '' : depth + 1;
  const nested = (inner: IdlType, name: string) => writeValue(inner, `${name}${suffix}`, 'writer', depth + 1);
  switch (type.kind) {
    case 'struct':
      return `write${type.name}(${writer}, ${value});`;
    case 'list':
      return `${writeHeader(type, `${value}.length`, writer)}
        for (const element${suffix} of ${value}) ${block(nested(type.of, 'element'))}`;
    case 'map': {
      const size = `${value}.${isPairs(type) ? 'length' : 'size'}`;
      return `${writeHeader(type, size, writer)}
        for (const [key${suffix}, entry${suffix}] of ${value}) {
          ${nested(type.key, 'key')}
          ${nested(type.value, 'entry')}
        }`;
    }
    default:
      return `${writer}.write${codecName(type)}(${value});`;
  }
}

function block(statements: string): string {
  return statements.includes('\n') ? `{\n${statements}\n}` : statements;
}

/** Statements that write the fields of the object `owner` as a struct. */
export function writeFields(fields: readonly Field[], owner: string): string {
  const statements = fields.map(({ id, name, type, required, encode }) => {
    const [value, writer] = [`${owner}.${name}`, `writer.field(${wireType(type)}, ${id})`];
    const write =
      encode === 'direct'
        ? `${writeHeader(type, `${value}.length`, writer)}\n${value}.writeTo(writer);`
        : writeValue(type, value, writer);
    return required ? write : `if (${value} !== undefined) ${block(write)}`;
  });
  return [...statements, 'writer.writeStop();'].join('\n');
}

export function structWriter({ name, fields }: Struct): string {
  const value = fields.length === 0 ? '_value' : 'value';
  return `export function write${name}(writer: Writer, ${value}: ${name}): void {\n${writeFields(fields, value)}\n}`;
}

/** For each level of a map, a function that writes an entry's key and announces the elements of its value. */
function entryBeginners(field: string, type: IdlType, level = 1): string[] {
  if (type.kind !== 'map') return [];
  const beginner = `/** Begins an entry on level ${level} of \`${field}\`. The \`size\` elements of its value follow. */
    export function begin${capitalise(field)}Entry${level === 1 ? '' : level}(writer: Writer, key: ${scriptType(type.key)}, size: number): void {
      ${writeValue(type.key, 'key')}
      ${writeHeader(type.value, 'size')}
    }`;
  return [beginner, ...entryBeginners(field, type.value, level + 1)];
}

/** What those who write a direct map need, once for all arguments of the same name and type. */
export function directMapWriters({ services }: Idl): string[] {
  const args = services.flatMap(({ methods }) => methods.flatMap((method) => method.args));
  return [
    ...new Set(args.flatMap(({ name, type, encode }) => (encode === 'direct' ? entryBeginners(name, type) : []))),
  ];
}
