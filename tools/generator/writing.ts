import type { Field, IdlType, Struct } from './idl.js';
import { codecName, isPairs, wireType } from './notation.js';

/** Statements that write `value`. `writer` is the expression for the first of them, and `depth` keeps names apart. */
function writeValue(type: IdlType, value: string, writer = 'writer', depth = 0): string {
  const suffix = depth === 0 ? '' : depth + 1;
  const nested = (inner: IdlType, name: string) => writeValue(inner, `${name}${suffix}`, 'writer', depth + 1);
  switch (type.kind) {
    case 'struct':
      return `write${type.name}(${writer}, ${value});`;
    case 'list':
      return `${writer}.writeListHeader(${wireType(type.of)}, ${value}.length);
        for (const element${suffix} of ${value}) ${block(nested(type.of, 'element'))}`;
    case 'map': {
      const size = `${value}.${isPairs(type) ? 'length' : 'size'}`;
      return `${writer}.writeMapHeader(${wireType(type.key)}, ${wireType(type.value)}, ${size});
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
  const statements = fields.map(({ id, name, type, required }) => {
    const write = writeValue(type, `${owner}.${name}`, `writer.field(${wireType(type)}, ${id})`);
    return required ? write : `if (${owner}.${name} !== undefined) ${block(write)}`;
  });
  return [...statements, 'writer.writeStop();'].join('\n');
}

export function structWriter({ name, fields }: Struct): string {
  return `export function write${name}(writer: Writer, value: ${name}): void {\n${writeFields(fields, 'value')}\n}`;
}
