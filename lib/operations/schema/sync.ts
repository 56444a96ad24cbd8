// Brings the families of a keyspace in line with their definitions, while other processes may be doing the same.

import type { SchemaBackend } from '../../backends/backend.js';
import { type Call, pause } from '../../calls/call.js';
import {
  AlreadyExistsError,
  CassandraError,
  ConfigurationError,
  ProtocolError,
  UnknownFamilyError,
} from '../../errors/index.js';
import { rethrowAsPartlyApplied } from '../../errors/part-way.js';
import { quote } from '../../errors/wording.js';
import { checkLayout, toLayout } from '../../model/definition-layout.js';
import type { FamilyDefinition } from '../../model/definition.js';
import { type FamilyHandle, type FamilyLayout, findDeclared } from '../../model/layout.js';
import type { KeyspaceScope } from '../scope.js';
import { createInTurn } from './creation-turns.js';
import { checkStoredValues } from './stored-values.js';
import { describeCreation, type ExtensionPlan, planExtension } from './sync-plan.js';

/** Milliseconds for which a family that is just being created may look like a CQL3 table. */
const CREATION_TIME = 500;
/** The longest wait, in milliseconds, for other clients to read the schema again. */
const MAX_SCHEMA_AGE = 30_000;

/** A server reports some collisions as an internal error. */
const mayBeCollision = (error: unknown) =>
  [ConfigurationError, AlreadyExistsError, ProtocolError].some((Class) => error instanceof Class);
/** Grows with each column that is declared or indexed. */
const countDeclarations = (family: FamilyLayout | undefined) =>
  family?.declared.reduce((sum, { index }) => sum + (index ? 2 : 1), 0);

/** One call of `db.schema.sync`. */
export class SchemaSync {
  readonly #scope: KeyspaceScope;
  readonly #schema: SchemaBackend;
  readonly #call: Call;

  constructor(scope: KeyspaceScope, call: Call) {
    this.#scope = scope;
    this.#schema = scope.requireKeyspace().schema;
    this.#call = call;
  }

  /** Checks every family before it changes any, and resolves the steps. */
  async run(definitions: readonly FamilyDefinition[], dryRun: boolean): Promise<string[]> {
    const plans = await this.#checkAll(definitions);
    if (dryRun) return [...plans].flatMap(([definition, plan]) => plan?.steps ?? describeCreation(definition));

    const steps = new Map<string, readonly string[]>();
    try {
      const missing = definitions.filter((definition) => plans.get(definition) === undefined);
      const noteCreation = ({ name }: FamilyLayout) =>
        steps.set(name, [describeCreation(missing.find((each) => each.name === name)!)]);
      const layouts = missing.map((definition) => toLayout(definition));
      await createInTurn(this.#schema, layouts, noteCreation, this.#call);
      for (const [definition, checked] of plans) {
        if (steps.has(definition.name)) continue;
        // Without a plan, another process has created the family, and perhaps from another definition.
        const plan = checked ?? (await this.#checkExtension(await this.#describe(definition), definition));
        await this.#extend(definition, plan);
        if (plan.steps.length > 0) steps.set(definition.name, plan.steps);
      }
      for (const definition of definitions) await this.#awaitIndexes(definition);
    } catch (error) {
      if (steps.size > 0) rethrowAsPartlyApplied(error);
      throw error;
    }
    return definitions.flatMap(({ name }) => steps.get(name) ?? []);
  }

  /** A family that does not exist has no plan. One error names the refusals of all families. */
  async #checkAll(definitions: readonly FamilyDefinition[]) {
    const plans = new Map<FamilyDefinition, ExtensionPlan | undefined>();
    const refusals: ConfigurationError[] = [];
    for (const definition of definitions) {
      try {
        plans.set(definition, await this.#check(definition));
      } catch (error) {
        if (!(error instanceof ConfigurationError)) throw error;
        refusals.push(error);
      }
    }
    if (refusals.length === 0) return plans;
    if (refusals.length === 1) throw refusals[0]!;
    const listed = refusals.map(({ message }) => `\n- ${message}`).join('');
    throw new ConfigurationError(`${refusals.length} families cannot match their definitions:${listed}`);
  }

  async #check(definition: FamilyDefinition): Promise<ExtensionPlan | undefined> {
    for (let live = await this.#find(definition); ; ) {
      if (live === undefined) return this.#checkCreation(toLayout(definition));
      try {
        return await this.#checkExtension(live, definition);
      } catch (error) {
        if (!(error instanceof ConfigurationError)) throw error;
        // Another process may have declared a column meanwhile, and written the values that were in the way.
        const before = countDeclarations(live);
        live = await this.#find(definition);
        if (countDeclarations(live) === before) throw error;
      }
    }
  }

  async #checkCreation(layout: FamilyLayout): Promise<undefined> {
    checkLayout(layout);
    await this.#schema.checkCreation(layout, this.#call);
  }

  async #checkExtension(live: FamilyHandle, definition: FamilyDefinition): Promise<ExtensionPlan> {
    const plan = planExtension(live, definition);
    const { codec, columns } = plan;
    // All settings, since one that this server lacks shows as no difference.
    const { settings } = definition;
    if (Object.keys(settings).length > 0) {
      await this.#schema.checkExtension(live, { settings, columns: [] }, this.#call);
    }
    if (columns.length === 0) return plan;
    await this.#schema.checkExtension(live, { settings: {}, columns }, this.#call).catch((cause: unknown) => {
      if (!(cause instanceof ConfigurationError)) throw cause;
      const names = columns.map(({ name }) => codec.cells.names.show(name)).join(', ');
      throw new ConfigurationError(`Cannot declare or index ${names}. ${cause.message}`, { cause });
    });
    await checkStoredValues(this.#scope, codec, columns, this.#call);
    return plan;
  }

  /** A change may collide with the same one of another process, or be undone by it. It is then made again. */
  async #extend(definition: FamilyDefinition, { codec, settings, columns, steps }: ExtensionPlan): Promise<void> {
    if (steps.length === 0) return;
    const extension = { settings, columns, schemaAge: Math.min(this.#scope.cluster.schemaMaxAge, MAX_SCHEMA_AGE) };
    // Each column can collide once when it is added, and once when it is indexed.
    for (let live = codec.layout, triesLeft = 2 * columns.length + 1; ; triesLeft--) {
      let hasCollided = false;
      try {
        await this.#schema.extendFamily(live, extension, this.#call);
      } catch (error) {
        if (triesLeft === 0 || !mayBeCollision(error)) throw explainCutOff(error, definition);
        hasCollided = true;
      }
      live = await this.#describe(definition).catch(rethrowAsPartlyApplied);
      if (!hasCollided && planExtension(live, definition).columns.length === 0) return;
      if (triesLeft > 0) continue;
      const message = `Another client keeps undoing the changes to ${quote(definition.name)}`;
      throw new ConfigurationError(message, { outcome: 'unknown' });
    }
  }

  /** Waits for an index that another process has just made, too. */
  async #awaitIndexes(definition: FamilyDefinition): Promise<void> {
    if (definition.indexes.length === 0) return;
    const live = await this.#describe(definition);
    const wanted = toLayout(definition);
    const indexed = live.declared.filter(({ name, index }) => index && findDeclared(wanted, name)?.index);
    await this.#schema.awaitIndexes(live, indexed, this.#call);
  }

  #describe(definition: FamilyDefinition): Promise<FamilyHandle> {
    return this.#schema.describeFamily(definition.name, toLayout(definition), this.#call);
  }

  async #find(definition: FamilyDefinition): Promise<FamilyHandle | undefined> {
    try {
      return await this.#describe(definition);
    } catch (error) {
      if (!(error instanceof UnknownFamilyError)) throw error;
      if (!error.message.includes('CQL3 table')) return undefined;
      await pause(this.#call, CREATION_TIME);
      return this.#describe(definition);
    }
  }
}

function explainCutOff(error: unknown, { name }: FamilyDefinition): unknown {
  if (error instanceof CassandraError && error.outcome === 'unknown') {
    error.message += `. ${quote(name)} may be partly changed: run sync again to finish`;
  }
  return error;
}
