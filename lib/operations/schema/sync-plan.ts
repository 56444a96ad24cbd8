// Compares a definition with its live family, and works out what to add.

import { createFamilyError } from '../../backends/family-rules/new-families.js';
import { ConfigurationError } from '../../errors/index.js';
import { quote } from '../../errors/wording.js';
import { type FamilyCodec, NameCodec } from '../../model/codecs.js';
import { canHold, isBytesType } from '../../model/compatibility.js';
import { checkLayout, toLayout } from '../../model/definition-layout.js';
import type { FamilyDefinition } from '../../model/definition.js';
import { createFamilyCodec } from '../../model/family-codec.js';
import { type DeclaredColumn, type FamilyHandle, type FamilySettings, findDeclared } from '../../model/layout.js';
import { withoutReversal } from '../../types/index.js';
import { listChangedSettings } from './differences.js';

/** What a family that exists lacks. */
export interface ExtensionPlan {
  /** The live family, with the definition's codecs. */
  readonly codec: FamilyCodec;
  /** Those to declare, to index, or both. */
  readonly columns: readonly DeclaredColumn[];
  /** Only those that differ. */
  readonly settings: FamilySettings;
  /** A sentence for each change. */
  readonly steps: readonly string[];
}

export function describeCreation(definition: FamilyDefinition): string {
  const { key, comparator, subComparator, validator, declared } = toLayout(definition);
  const parts = [
    `${key.notation} keys`,
    `${comparator.notation} names`,
    ...(subComparator ? [`${subComparator.notation} sub-column names`] : []),
    `${validator.notation} values`,
  ];
  const indexed = declared.filter(({ index }) => index);
  const names = new NameCodec(definition.name, 'column name', comparator);
  const indexes = indexed.map(({ name }) => `an index on ${names.show(name)}`);
  return `Create the family ${quote(definition.name)} with ${[...parts, ...indexes].join(', ')}`;
}

/** A column is declared where the definition asks for that, and where the server would refuse its values otherwise. */
function listLackingColumns(live: FamilyHandle, definition: FamilyDefinition): DeclaredColumn[] {
  const { indexes, declareColumns, types } = definition;
  return toLayout(definition, { indexes, declareColumns: true }).declared.flatMap((column) => {
    const known = findDeclared(live, column.name);
    if (known) return column.index && !known.index ? { ...known, index: column.index } : [];
    // Bytes throughout only switch the codecs off, and ask for no other type on the server.
    const type = isBytesType(column.type) && isBytesType(types.value) ? live.validator : column.type;
    return declareColumns || column.index || !canHold(live.validator, type) ? { ...column, type } : [];
  });
}

/** The codecs of the family as it will be. Throws if the definition would not fit even then. */
function createFutureCodec(live: FamilyHandle, added: readonly DeclaredColumn[], definition: FamilyDefinition) {
  try {
    return createFamilyCodec({ ...live, declared: [...live.declared, ...added] }, definition);
  } catch (cause) {
    if (!(cause instanceof ConfigurationError)) throw cause;
    const wayOut = 'Match it in the definition, or create a family under another name and copy the data to it';
    throw new ConfigurationError(`${cause.message}, and stored data would not follow a change. ${wayOut}`, { cause });
  }
}

/** Throws a `ConfigurationError` if it would take more than additions. It sends no request. */
export function planExtension(live: FamilyHandle, definition: FamilyDefinition): ExtensionPlan {
  const columns = listLackingColumns(live, definition);
  const added = columns.filter(({ name }) => !findDeclared(live, name));
  const codec = { ...createFutureCodec(live, added, definition), layout: live };
  if (added.length > 0 && withoutReversal(live.subComparator ?? live.comparator).shape.kind === 'composite') {
    throw createFamilyError(
      live.name,
      `column ${codec.cells.names.show(added[0]!.name)} needs a declaration, which no composite name can have. ` +
        'Create a family with this definition under another name, and copy the data to it',
    );
  }
  checkLayout({ ...live, declared: columns, settings: definition.settings });

  const family = quote(live.name);
  const describeColumn = ({ name, type, index }: DeclaredColumn) => {
    const column = `the column ${codec.cells.names.show(name)} of ${family}`;
    return index ? `Index ${column}` : `Declare ${column} as ${type.notation}`;
  };
  const changes = listChangedSettings(live.settings, definition.settings);
  const isChanged = (setting: string) => changes.some(({ path }) => path.split('.')[0] === setting);
  return {
    codec,
    columns,
    settings: Object.fromEntries(Object.entries(definition.settings).filter(([setting]) => isChanged(setting))),
    steps: [
      ...changes.map(({ path, from, to }) => `Change ${path} of ${family} from ${show(from)} to ${show(to)}`),
      ...columns.map(describeColumn),
    ],
  };
}

const show = (setting: unknown) => JSON.stringify(setting ?? null);
