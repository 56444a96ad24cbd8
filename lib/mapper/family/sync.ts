// Compares a model with its live family, and plans what is missing.

import { Release } from '../../cassandra/release.js';
import { quote } from '../../errors/wording.js';
import {
  type CallOptions,
  type Client,
  ConfigurationError,
  defineFamily,
  type Described,
  type SchemaSyncOptions,
  types,
  UnknownFamilyError,
} from '../../index.js';
import type { Field } from '../models/field.js';
import { describeLikelyRename, describeMismatch, refuseConflicts } from '../schema-conflict.js';
import type { SchemaStep } from '../storage.js';
import type { ModelFamily, ModelLayout } from './layout.js';

/** The definition without its columns, which fits a family that has yet to declare some of them. */
const omitColumns = ({ name, types: spec }: ModelFamily) => defineFamily(name, spec);

/** Describes the live family, or resolves `undefined`. The client checks the types of keys, names and values. */
async function describeLiveFamily(db: Client, { definition, model }: ModelLayout, options: CallOptions) {
  try {
    return await db.schema.describeFamily(omitColumns(definition), options);
  } catch (error) {
    if (error instanceof UnknownFamilyError) return undefined;
    if (error instanceof ConfigurationError) {
      refuseConflicts(model, [`${error.message}. Stored data would not follow a change; copy it to a new model`]);
    }
    throw error;
  }
}

function planCreation(db: Client, { definition }: ModelLayout, options: CallOptions): SchemaStep {
  const { key, name, value } = definition.types;
  const indexes = definition.indexes.map((column) => `, an index on ${quote(String(column))}`).join('');
  return {
    text: `Create the family ${quote(definition.name)} with ${key.notation} keys, ${name.notation} names, ${value.notation} values${indexes}`,
    run: () => db.schema.createFamily(definition, { ...options, ifNotExists: true }),
  };
}

/** From Cassandra 4 on, CQL cannot reach the undeclared columns of a table with compact storage. */
async function hidesUndeclared(db: Client, refusal: ConfigurationError, options: CallOptions): Promise<boolean> {
  if (!db.capabilities.reachesCassandra4 || !refusal.message.includes('compact storage')) return false;
  return new Release((await db.cluster.describe(options)).releaseVersion ?? '').major >= 4;
}

/** A column that cannot be declared any more, say because it holds values, works without unless it is out of reach. */
function planDeclaration(db: Client, { definition }: ModelLayout, field: Field, options: CallOptions): SchemaStep {
  const { column, plain } = field;
  const columns = [[column, plain]] as const;
  return {
    text: `Declare the column ${quote(column)} of ${quote(definition.name)} as ${plain.notation}`,
    run: () =>
      db.schema.alterFamily(omitColumns(definition), { ...options, columns }).catch(async (error: unknown) => {
        if (!(error instanceof ConfigurationError) || (await hidesUndeclared(db, error, options))) throw error;
        return [];
      }),
  };
}

/** Adds the indexes, and the declarations without which the server would refuse a field's values. */
async function syncAdditions(db: Client, { definition, model }: ModelLayout, options: SchemaSyncOptions) {
  const { name, types: spec, columns, indexes } = definition;
  try {
    return await db.schema.sync(defineFamily(name, { ...spec, columns, indexes }), options);
  } catch (error) {
    if (error instanceof ConfigurationError && error.outcome !== 'unknown') refuseConflicts(model, [error.message]);
    throw error;
  }
}

function fitsValidator({ plain }: Field, live: Described): boolean {
  const notations = [plain.notation, live.types.value.notation];
  return notations[0] === notations[1] || notations.includes(types.bytes.notation);
}

/** The types whose every value a validator takes, besides its own. */
const ALSO_VALID = new Map([
  [types.utf8.notation, types.ascii.notation],
  [types.uuid.notation, types.timeuuid.notation],
  ['DateType', types.timestamp.notation],
]);

/** Under a valid definition, the validator decides only where the definition itself says bytes. */
function findValidatorConflicts({ model, isWide, hasFieldColumns }: ModelLayout, live: Described): string[] {
  const { notation } = live.types.value;
  if (!isWide || !hasFieldColumns || notation === types.bytes.notation) return [];
  const suitable = [notation, ALSO_VALID.get(notation), types.bytes.notation];
  const others = model.values.filter(({ type }) => !suitable.includes(type.notation));
  return others.map(
    ({ name }) => `every value is ${notation} there, and the field ${quote(name)} is not. Copy the data to a new model`,
  );
}

/** Finds clustering fields whose stored order differs from the model's. A bound would select the wrong side. */
export function findOrderConflicts({ model, hasFieldColumns }: ModelLayout, live: Described): string[] {
  const { name } = live.types;
  const isOnePart = !hasFieldColumns && model.clusteringKey.length === 1;
  const parts = !isOnePart && name.shape.kind === 'composite' ? name.shape.parts : [name];
  const describeOrder = (descending: boolean) => (descending ? 'descending' : 'ascending');
  return model.clusteringKey.flatMap((field, at) => {
    const descending = parts[at]?.shape.kind === 'reversed';
    if (descending === field.descending) return [];
    const what = `the order of ${quote(field.name)}`;
    return describeMismatch(what, describeOrder(descending), describeOrder(field.descending));
  });
}

export async function planFamily(
  db: Client,
  layout: ModelLayout,
  options: CallOptions,
  dryRun: boolean,
): Promise<SchemaStep[]> {
  const live = await describeLiveFamily(db, layout, options);
  if (live === undefined) return [planCreation(db, layout, options)];
  const { model, byColumn } = layout;
  // Under BytesType names are Buffers, whose text is the field's name.
  const declared = live.columns.map(([name]) => String(name));
  // In a wide row no field has a fixed name.
  const undeclared = layout.isWide ? [] : model.values.filter(({ column }) => !declared.includes(column));
  const renamed = undeclared.flatMap(({ column, type }) => {
    const similar = live.columns.find(
      ([name, other]) => !byColumn.has(String(name)) && other.notation === type.notation,
    );
    return similar ? describeLikelyRename(String(similar[0]), column) : [];
  });
  refuseConflicts(model, [...findOrderConflicts(layout, live), ...findValidatorConflicts(layout, live), ...renamed]);
  const optional = undeclared.filter((field) => !field.indexed && fitsValidator(field, live));
  const run = () => syncAdditions(db, layout, options);
  // A sync checks before it changes, which may read the whole family. Only steps ahead of it need that done earlier.
  if (!dryRun && optional.length === 0) return [{ text: [], run }];

  const text = await syncAdditions(db, layout, { ...options, dryRun: true });
  // Where no column is declared, a new field that the validator takes needs no change at all.
  if (declared.length === 0 && text.length === 0) return [];
  return [...optional.map((field) => planDeclaration(db, layout, field, options)), { text, run }];
}
