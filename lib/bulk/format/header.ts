// The record that opens a family's part of an export, with all that is needed to read it and to create it again.

import { toMapKey } from '../../bytes/bytes-map.js';
import { checkList, checkOptions, checkSchemaName, optionalBoolean, type Unchecked } from '../../calls/options.js';
import { wrongArgument } from '../../errors/wording.js';
import { defineFamily, type FamilyDefinition, type FamilySettings, InvalidArgumentError, types } from '../../index.js';
import { getCellNameType } from '../common/family.js';
import { bytesFromJson, bytesToJson } from '../common/json.js';

export const FORMAT = 'teledamus-export';
const VERSION = 1;

const HEADER_FIELDS = new Set(['format', 'version', 'family', 'types', 'declared', 'settings']);
const TYPE_FIELDS = new Set(['key', 'name', 'subName', 'value']);
const DECLARED_FIELDS = new Set(['name', 'type', 'indexed']);

/** A live definition as JSON. */
export function toSchemaJson(definition: FamilyDefinition) {
  const { key, name, subName, value } = definition.types;
  const names = getCellNameType(definition);
  const indexed = new Set(definition.indexes.map((column) => toMapKey(names.encode(column))));
  const declared = definition.columns.map(([column, type]) => {
    const bytes = names.encode(column);
    return { name: bytesToJson(names, bytes), type: type.notation, indexed: indexed.has(toMapKey(bytes)) };
  });
  return {
    family: definition.name,
    types: { key: key.notation, name: name.notation, subName: subName?.notation, value: value.notation },
    declared,
    settings: definition.settings,
  };
}

export function toHeader(definition: FamilyDefinition): object {
  return { format: FORMAT, version: VERSION, ...toSchemaJson(definition) };
}

function parseTypeField(notation: unknown, what: string) {
  if (typeof notation === 'string') return types.parse(notation);
  throw wrongArgument(what, 'a type such as "UTF8Type"', notation);
}

export function parseHeader(header: Unchecked): FamilyDefinition {
  if (header.version !== VERSION) {
    const version = typeof header.version === 'number' ? `version ${header.version}` : 'no known version';
    throw new InvalidArgumentError(
      `the export is of ${version}, and this release reads version ${VERSION} of families and version 2 of tables`,
    );
  }
  checkOptions(header, HEADER_FIELDS, 'the header');
  const notations = checkOptions(header.types, TYPE_FIELDS, 'types');
  const name = parseTypeField(notations.name, 'types.name');
  const subName = notations.subName == null ? undefined : parseTypeField(notations.subName, 'types.subName');
  const names = subName ?? name;
  const declared = checkList(header.declared ?? [], 'declared').map((each) => {
    const column = checkOptions(each, DECLARED_FIELDS, 'a declared column');
    const indexed = optionalBoolean(column.indexed, 'indexed');
    const name = names.decode(bytesFromJson(names, column.name));
    return { name, type: parseTypeField(column.type, 'type'), indexed };
  });
  return defineFamily(checkSchemaName(header.family, 'family'), {
    key: parseTypeField(notations.key, 'types.key'),
    name,
    subName,
    value: parseTypeField(notations.value, 'types.value'),
    columns: declared.map((column) => [column.name, column.type] as const),
    indexes: declared.filter((column) => column.indexed).map((column) => column.name),
    declareColumns: declared.length > 0,
    settings: header.settings as FamilySettings,
  });
}
