import type { Call } from '../../calls/call.js';
import { omitReadRepair } from '../../cassandra/table-options.js';
import {
  AlreadyExistsError,
  type CassandraError,
  UnknownFamilyError,
  UnknownKeyspaceError,
} from '../../errors/index.js';
import {
  type DeclaredColumn,
  type FamilyHandle,
  type FamilyLayout,
  type FamilySettings,
  findDeclared,
  type KeyspaceDescription,
} from '../../model/layout.js';
import type { FamilyAlteration, FamilyExtension, KeyspaceDefinition, SchemaBackend } from '../backend.js';
import type { ChangeSender } from './changes.js';
import type { MirrorFamily, SecondaryCluster, SecondaryKeyspace } from './secondary.js';

export interface MirrorSchemaParts {
  readonly primary: SchemaBackend;
  readonly secondary: SecondaryKeyspace;
  readonly secondaryCluster: SecondaryCluster;
  readonly sender: ChangeSender;
  /** What the secondary's keyspace is to be created with, if not with the primary's settings. */
  readonly keyspaceSettings: KeyspaceDefinition | undefined;
}

type ErrorClass = new (message: string) => CassandraError;

/** For a refusal which says that the secondary is as the change would leave it. */
export function ignore(...classes: ErrorClass[]) {
  return (error: unknown): void => {
    if (!classes.some((Class) => error instanceof Class)) throw error;
  };
}

const hasIndex = (family: FamilyLayout, name: Buffer) => findDeclared(family, name)?.index !== undefined;

/** The schema as the primary has it. A change goes to both sides. */
export class MirrorSchema implements SchemaBackend<MirrorFamily> {
  readonly #parts: MirrorSchemaParts;
  readonly #primary: SchemaBackend;

  constructor(parts: MirrorSchemaParts) {
    this.#parts = parts;
    this.#primary = parts.primary;
  }

  describeKeyspace(call: Call): Promise<KeyspaceDescription> {
    return this.#primary.describeKeyspace(call);
  }

  async describeFamily(name: string, expected: FamilyLayout | undefined, call: Call): Promise<MirrorFamily> {
    const primary = await this.#primary.describeFamily(name, expected, call);
    return { ...primary, backend: 'mirror', primary, secondary: undefined, describing: undefined };
  }

  createKeyspace(settings: KeyspaceDefinition, call: Call): Promise<void> {
    return this.#change(
      call,
      () => this.#primary.createKeyspace(settings, call),
      (schema, own) =>
        schema.createKeyspace(this.#parts.keyspaceSettings ?? settings, own).catch(ignore(AlreadyExistsError)),
    );
  }

  alterKeyspace(settings: Partial<KeyspaceDefinition>, call: Call): Promise<void> {
    return this.#change(
      call,
      () => this.#primary.alterKeyspace(settings, call),
      (schema, own) => schema.alterKeyspace(settings, own),
    );
  }

  dropKeyspace(call: Call): Promise<void> {
    return this.#drop(UnknownKeyspaceError, (schema, own) => schema.dropKeyspace(own), call);
  }

  createFamily(layout: FamilyLayout, call: Call): Promise<void> {
    return this.#change(
      call,
      () => this.#primary.createFamily(layout, call),
      (schema, own) =>
        schema
          .createFamily({ ...layout, settings: this.#adapt(layout.settings) }, own)
          .catch(ignore(AlreadyExistsError)),
    );
  }

  alterFamily(family: MirrorFamily, alteration: FamilyAlteration, call: Call): Promise<void> {
    return this.#changeFamily(
      family,
      call,
      () => this.#primary.alterFamily(family.primary, alteration, call),
      (schema, current, own) => {
        const declare = alteration.declare.filter(({ name }) => !findDeclared(current, name));
        return schema.alterFamily(current, { settings: this.#adapt(alteration.settings), declare }, own);
      },
    );
  }

  setFamily(wanted: FamilyLayout, family: MirrorFamily | undefined, call: Call): Promise<void> {
    const onPrimary = () => this.#primary.setFamily(wanted, family?.primary, call);
    return family === undefined
      ? this.#change(call, onPrimary, (schema, own) =>
          schema.setFamily(wanted, undefined, own).catch(ignore(AlreadyExistsError)),
        )
      : this.#changeFamily(family, call, onPrimary, (schema, current, own) => schema.setFamily(wanted, current, own));
  }

  async checkCreation(layout: FamilyLayout, call: Call): Promise<void> {
    const { sender, secondary } = this.#parts;
    await this.#primary.checkCreation(layout, call);
    await sender.checkSecondary(async (own) => {
      const { schema } = await secondary.connect(own);
      await schema.checkCreation({ ...layout, settings: this.#adapt(layout.settings) }, own);
    }, call);
  }

  async checkExtension(family: MirrorFamily, extension: FamilyExtension, call: Call): Promise<void> {
    const { sender, secondary } = this.#parts;
    await this.#primary.checkExtension(family.primary, extension, call);
    await sender.checkSecondary(async (own) => {
      const current = await secondary.describe(family, own);
      const settings = this.#adapt(extension.settings);
      await secondary.backend.schema.checkExtension(current, { ...extension, settings }, own);
    }, call);
  }

  extendFamily(family: MirrorFamily, extension: FamilyExtension, call: Call): Promise<void> {
    return this.#changeFamily(
      family,
      call,
      () => this.#primary.extendFamily(family.primary, extension, call),
      async (schema, current, own) => {
        const adapted = { ...extension, settings: this.#adapt(extension.settings) };
        // From the backlog it comes unchecked.
        await schema.checkExtension(current, adapted, own);
        await schema.extendFamily(current, adapted, own);
      },
    );
  }

  /** The primary answers the queries. */
  awaitIndexes(family: MirrorFamily, columns: readonly DeclaredColumn[], call: Call): Promise<void> {
    return this.#primary.awaitIndexes(family.primary, columns, call);
  }

  dropFamily(name: string, call: Call): Promise<void> {
    return this.#drop(UnknownFamilyError, (schema, own) => schema.dropFamily(name, own), call);
  }

  createIndex(family: MirrorFamily, column: DeclaredColumn, call: Call): Promise<void> {
    return this.#changeFamily(
      family,
      call,
      () => this.#primary.createIndex(family.primary, column, call),
      async (schema, current, own) => hasIndex(current, column.name) || schema.createIndex(current, column, own),
    );
  }

  dropIndex(family: MirrorFamily, column: Buffer, call: Call): Promise<void> {
    return this.#changeFamily(
      family,
      call,
      () => this.#primary.dropIndex(family.primary, column, call),
      async (schema, current, own) => hasIndex(current, column) && schema.dropIndex(current, column, own),
    );
  }

  /** What the primary no longer has is still dropped on the secondary, so that a second try completes the first. */
  async #drop(Unknown: ErrorClass, drop: (schema: SchemaBackend, call: Call) => Promise<void>, call: Call) {
    let missing: CassandraError | undefined;
    const onPrimary = () =>
      drop(this.#primary, call).catch((error: unknown) => {
        if (!(error instanceof Unknown)) throw error;
        missing = error;
      });
    await this.#change(call, onPrimary, (schema, own) =>
      drop(schema, own).catch(ignore(Unknown, UnknownKeyspaceError)),
    );
    if (missing) throw missing;
  }

  /** Leaves out the chances of read repair where the server may have none. */
  #adapt(settings: FamilySettings): FamilySettings {
    return this.#parts.secondaryCluster.backend?.capabilities.reachesCassandra4 ? omitReadRepair(settings) : settings;
  }

  #change(
    call: Call,
    onPrimary: () => Promise<void>,
    change: (schema: SchemaBackend, call: Call) => Promise<unknown>,
  ): Promise<void> {
    const { sender, secondary } = this.#parts;
    const onSecondary = (own: Call) => change(secondary.backend.schema, own);
    return sender.send({ families: [], isExclusive: true, onPrimary, onSecondary }, call);
  }

  /** The secondary's family is described anew, since an earlier change may have been waiting in the backlog. */
  #changeFamily(
    family: MirrorFamily,
    call: Call,
    onPrimary: () => Promise<void>,
    change: (schema: SchemaBackend, current: FamilyHandle, call: Call) => Promise<unknown>,
  ): Promise<void> {
    const { secondary } = this.#parts;
    return this.#change(call, onPrimary, async (schema, own) =>
      change(schema, await secondary.describe(family, own), own),
    );
  }
}
