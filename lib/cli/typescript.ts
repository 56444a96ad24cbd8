// A live definition as the source text that defines it.

import { inspect } from 'node:util';
import { cellNameType } from '../bulk/common/family.js';
import { printable } from '../bulk/format/values.js';
import { type AnyType, type FamilyDefinition, types } from '../index.js';

const SCALAR_NAMES = new Map(
  Object.entries(types).flatMap(([name, type]: [string, unknown]) =>
    typeof type === 'object' && name !== 'longObject' ? [[(type as AnyType).notation, `types.${name}`] as const] : [],
  ),
).set('DateType', 'types.timestamp');

const literal = (value: unknown) =>
  printable(inspect(value, { depth: null, breakLength: Infinity, compact: true, maxStringLength: null }));

/** In an object literal, `__proto__` would set the prototype unless it is computed. */
const property = (name: string) => (/^(?!__proto__$)[a-z_$][\w$]*$/i.test(name) ? name : `[${literal(name)}]`);

function typeSource({ shape, notation }: AnyType): string {
  const call = (...args: string[]) => `types.${shape.kind}(${args.join(', ')})`;
  const named = (each: ReadonlyMap<string, AnyType>) =>
    `{ ${Array.from(each, ([name, type]) => `${property(name)}: ${typeSource(type)}`).join(', ')} }`;
  if ('of' in shape) return call(typeSource(shape.of));
  if ('parts' in shape) return call(...shape.parts.map(typeSource));
  if (shape.kind === 'map') return call(typeSource(shape.key), typeSource(shape.value));
  if (shape.kind === 'udt') return call(literal(shape.name), named(shape.fields));
  if (shape.kind === 'dynamicComposite') return call(named(shape.aliases));
  return SCALAR_NAMES.get(notation) ?? `types.parse(${literal(notation)})`;
}

function nameSource(type: AnyType, name: unknown): string {
  if (typeof name !== 'object') return literal(name);
  const bytes = `Buffer.from('${type.encode(name).toString('hex')}', 'hex')`;
  return Buffer.isBuffer(name) ? bytes : `${typeSource(type)}.decode(${bytes})`;
}

function columnsSource(definition: FamilyDefinition): string {
  const { columns } = definition;
  if (columns.every(([name]) => typeof name === 'string')) {
    return `{ ${columns.map(([name, type]) => `${property(name as string)}: ${typeSource(type)}`).join(', ')} }`;
  }
  const names = cellNameType(definition);
  return `[${columns.map(([name, type]) => `[${nameSource(names, name)}, ${typeSource(type)}]`).join(', ')}]`;
}

function definitionSource(definition: FamilyDefinition, identifier: string): string {
  const { columns, indexes, settings } = definition;
  const { key, name, subName, value } = definition.types;
  const fields = Object.entries({
    key: typeSource(key),
    name: typeSource(name),
    subName: subName && typeSource(subName),
    value: typeSource(value),
    columns: columns.length > 0 && columnsSource(definition),
    indexes: indexes.length > 0 && `[${indexes.map((each) => nameSource(name, each)).join(', ')}]`,
    declareColumns: columns.length > 0 && 'true',
    settings: settings.defaultTtl && literal({ defaultTtl: settings.defaultTtl }),
  });
  const lines = fields.flatMap(([field, source]) => (source ? [`  ${field}: ${source},\n`] : []));
  return `export const ${identifier} = defineFamily(${literal(definition.name)}, {\n${lines.join('')}});\n`;
}

/** A capital keeps a name clear of reserved words and of the imports. */
function identifierFor(family: string, taken: Set<string>): string {
  let identifier = /^[a-z]/i.test(family) ? family.charAt(0).toUpperCase() + family.slice(1) : `Family${family}`;
  while (taken.has(identifier)) identifier += '_';
  taken.add(identifier);
  return identifier;
}

export function moduleSource(definitions: readonly FamilyDefinition[]): string {
  const taken = new Set(['Buffer', 'Infinity', 'NaN']);
  const sources = definitions.map((each) => definitionSource(each, identifierFor(each.name, taken)));
  return ["import { defineFamily, types } from 'teledamus';\n", ...sources].join('\n');
}
