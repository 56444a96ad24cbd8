// A live definition as the source text that defines it.

import { inspect } from 'node:util';
import { getCellNameType } from '../bulk/common/family.js';
import { escapeControls } from '../bulk/common/json.js';
import { type AnyType, type FamilyDefinition, types } from '../index.js';

const SCALAR_NAMES = new Map(
  Object.entries(types).flatMap(([name, type]: [string, unknown]) =>
    typeof type === 'object' && name !== 'longObject' ? [[(type as AnyType).notation, `types.${name}`] as const] : [],
  ),
).set('DateType', 'types.timestamp');

const formatLiteral = (value: unknown) =>
  escapeControls(inspect(value, { depth: null, breakLength: Infinity, compact: true, maxStringLength: null }));

/** In an object literal, `__proto__` would set the prototype unless it is computed. */
const formatProperty = (name: string) =>
  /^(?!__proto__$)[a-z_$][\w$]*$/i.test(name) ? name : `[${formatLiteral(name)}]`;

function formatType({ shape, notation }: AnyType): string {
  const call = (...args: string[]) => `types.${shape.kind}(${args.join(', ')})`;
  const named = (each: ReadonlyMap<string, AnyType>) =>
    `{ ${Array.from(each, ([name, type]) => `${formatProperty(name)}: ${formatType(type)}`).join(', ')} }`;
  if (shape.kind === 'vector') return call(formatType(shape.of), String(shape.length));
  if ('of' in shape) return call(formatType(shape.of));
  if ('parts' in shape) return call(...shape.parts.map(formatType));
  if (shape.kind === 'map') return call(formatType(shape.key), formatType(shape.value));
  if (shape.kind === 'udt') return call(formatLiteral(shape.name), named(shape.fields));
  if (shape.kind === 'dynamicComposite') return call(named(shape.aliases));
  return SCALAR_NAMES.get(notation) ?? `types.parse(${formatLiteral(notation)})`;
}

function formatName(type: AnyType, name: unknown): string {
  if (typeof name !== 'object') return formatLiteral(name);
  const bytes = `Buffer.from('${type.encode(name).toString('hex')}', 'hex')`;
  return Buffer.isBuffer(name) ? bytes : `${formatType(type)}.decode(${bytes})`;
}

function formatColumns(definition: FamilyDefinition): string {
  const { columns } = definition;
  if (columns.every(([name]) => typeof name === 'string')) {
    return `{ ${columns.map(([name, type]) => `${formatProperty(name as string)}: ${formatType(type)}`).join(', ')} }`;
  }
  const names = getCellNameType(definition);
  return `[${columns.map(([name, type]) => `[${formatName(names, name)}, ${formatType(type)}]`).join(', ')}]`;
}

function formatDefinition(definition: FamilyDefinition, identifier: string): string {
  const { columns, indexes, settings } = definition;
  const { key, name, subName, value } = definition.types;
  const fields = Object.entries({
    key: formatType(key),
    name: formatType(name),
    subName: subName && formatType(subName),
    value: formatType(value),
    columns: columns.length > 0 && formatColumns(definition),
    indexes: indexes.length > 0 && `[${indexes.map((each) => formatName(name, each)).join(', ')}]`,
    declareColumns: columns.length > 0 && 'true',
    settings: settings.defaultTtl && formatLiteral({ defaultTtl: settings.defaultTtl }),
  });
  const lines = fields.flatMap(([field, source]) => (source ? [`  ${field}: ${source},\n`] : []));
  return `export const ${identifier} = defineFamily(${formatLiteral(definition.name)}, {\n${lines.join('')}});\n`;
}

/** A capital keeps a name clear of reserved words and of the imports. */
function chooseIdentifier(family: string, taken: Set<string>): string {
  let identifier = /^[a-z]/i.test(family) ? family.charAt(0).toUpperCase() + family.slice(1) : `Family${family}`;
  while (taken.has(identifier)) identifier += '_';
  taken.add(identifier);
  return identifier;
}

export function formatModule(definitions: readonly FamilyDefinition[]): string {
  const taken = new Set(['Buffer', 'Infinity', 'NaN']);
  const sources = definitions.map((each) => formatDefinition(each, chooseIdentifier(each.name, taken)));
  return ["import { defineFamily, types } from 'teledamus';\n", ...sources].join('\n');
}
