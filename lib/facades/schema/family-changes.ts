// Works out what a schema call asks of a family, and refuses what no server would do.

import type { FamilyAlteration } from '../../backends/backend.js';
import { checkList, checkPairs, checkSchemaName, optionalBoolean, type Unchecked } from '../../calls/options.js';
import { ConfigurationError, InvalidArgumentError } from '../../errors/index.js';
import { quote, wrongArgument } from '../../errors/wording.js';
import type { FamilyCodec } from '../../model/codecs.js';
import { isBytesType } from '../../model/compatibility.js';
import { checkLayout, toLayout } from '../../model/definition-layout.js';
import { checkType, type FamilyDefinition, isDefinition } from '../../model/definition.js';
import { checkFamilySettings } from '../../model/family-settings.js';
import { type DeclaredColumn, type FamilyLayout, findDeclared } from '../../model/layout.js';
import { FIXED_TYPES } from './options.js';

export function planFamily(definition: unknown, options: Unchecked): FamilyLayout {
  if (!isDefinition(definition)) throw wrongArgument('family', 'a definition from defineFamily', definition);
  const layout = toLayout(definition, {
    indexes: checkList(options.indexes ?? definition.indexes, 'indexes'),
    declareColumns: optionalBoolean(options.declareColumns, 'declareColumns') ?? definition.declareColumns,
  });
  const withSettings = { ...layout, settings: { ...layout.settings, ...checkFamilySettings(options) } };
  checkLayout(withSettings);
  return withSettings;
}

/** One definition or a list of them, each of another family. */
export function checkDefinitions(families: unknown): FamilyDefinition[] {
  const names = new Set<string>();
  return (isDefinition(families) ? [families] : checkList(families, 'families')).map((family) => {
    if (!isDefinition(family)) throw wrongArgument('families', 'definitions from defineFamily', family);
    if (names.has(family.name)) throw new InvalidArgumentError(`families: ${quote(family.name)} is defined twice`);
    names.add(family.name);
    return family;
  });
}

/** Whether a column is not declared yet. The type of a declared one cannot change. */
function isNew(column: DeclaredColumn, { layout, cells }: FamilyCodec): boolean {
  const known = findDeclared(layout, column.name);
  if (known === undefined) return true;
  if (known.type.notation === column.type.notation || isBytesType(column.type)) return false;
  throw new ConfigurationError(
    `Column ${cells.names.show(column.name)} of ${quote(layout.name)} is declared as ${known.type.notation}; ` +
      'its stored values would not follow a change of type',
  );
}

export function planAlteration(
  codec: FamilyCodec,
  definition: FamilyDefinition | undefined,
  options: Unchecked,
): FamilyAlteration {
  const { layout, cells } = codec;
  const fixed = [...FIXED_TYPES].find((field) => options[field] !== undefined);
  if (fixed !== undefined) {
    throw new ConfigurationError(
      `The ${fixed} type of ${quote(layout.name)} cannot be changed: the server would ignore it or misread stored ` +
        'data. Create another family and copy the rows',
    );
  }
  const ofDefinition = optionalBoolean(options.declareColumns, 'declareColumns') ? (definition?.columns ?? []) : [];
  const declare = [...ofDefinition, ...checkPairs(options.columns ?? [], 'columns')]
    .map(([name, type]) => ({ name: cells.names.encode(name), type: checkType(type, 'columns') }))
    .filter((column) => isNew(column, codec));
  const settings = checkFamilySettings(options);
  checkLayout({ ...layout, declared: declare, settings });
  return { settings, declare };
}

export function planIndex(name: Buffer, codec: FamilyCodec, options: Unchecked): DeclaredColumn {
  const { layout, cells } = codec;
  const index = { name: options.name === undefined ? undefined : checkSchemaName(options.name, 'name') };
  const known = findDeclared(layout, name);
  const given = options.type === undefined ? undefined : checkType(options.type, 'type');
  if (given !== undefined) isNew({ name, type: given }, codec);
  const column = { name, type: known?.type ?? given ?? cells.values.getType(name), index };
  checkLayout({ ...layout, declared: [column] });
  return column;
}
