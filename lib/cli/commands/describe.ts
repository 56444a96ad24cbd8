import { escapeControls } from '../../bulk/common/json.js';
import { toSchemaJson } from '../../bulk/format/header.js';
import { type Client, type FamilyDefinition, InvalidArgumentError, type KeyspaceDescription } from '../../index.js';
import { collect, type DefineCommand } from '../flags.js';
import type { Session } from '../session.js';
import { type Style, withoutCutting } from '../style.js';
import { formatTable, formatValue } from '../table.js';
import { formatModule } from '../typescript.js';
import { listSettings } from './describe-settings.js';
import { findObstacle } from '../../bulk/tables/catalogue.js';
import { listContents, openFamilyOrTable, openTable } from '../../bulk/tables/choice.js';
import type { TableSchema } from '../../bulk/tables/schema.js';
import { formatTableSchemas } from './describe-tables.js';
import { quote } from '../../errors/wording.js';

interface Flags {
  readonly family?: readonly string[];
  readonly typescript?: boolean;
}

async function describeCluster(session: Session, db: Client): Promise<void> {
  const call = { signal: session.signal };
  const cluster = await db.cluster.describe(call);
  const keyspaces = await db.schema.listKeyspaces(call);
  const { name, releaseVersion, partitioner, nodes } = cluster;
  const nodeRows = nodes.map(({ address, datacenter = '', rack = '' }) => [address, datacenter, rack]);
  const keyspaceRows = keyspaces.map((keyspace) => [keyspace]);
  const style = withoutCutting(session.style);
  await session.show({ ...cluster, keyspaces }, () =>
    [
      formatTable(['Cluster', 'Cassandra', 'Partitioner'], [[name, releaseVersion ?? '', partitioner]], style),
      formatTable(['Node', 'Datacenter', 'Rack'], nodeRows, style),
      formatTable(['Keyspace'], keyspaceRows, style),
    ].join('\n'),
  );
}

function formatKeyspace(
  { name, strategy, replication }: KeyspaceDescription,
  definitions: FamilyDefinition[],
  tables: readonly TableSchema[],
  style: Style,
): string {
  const schemas = definitions.map(toSchemaJson);
  const families = schemas.map(({ family, types, settings: { defaultTtl } }) => {
    return [family, types.key, types.name, types.subName ?? '', types.value, defaultTtl ? `${defaultTtl} s` : ''];
  });
  const declared = schemas.flatMap(({ family, declared }) =>
    declared.map((column) => [family, formatValue(column.name), column.type, column.indexed ? 'yes' : '']),
  );
  const settings = listSettings(definitions);
  return [
    `${escapeControls(`Keyspace ${name}: ${strategy}, replication ${JSON.stringify(replication)}`)}\n`,
    ...(families.length > 0 || tables.length === 0
      ? [formatTable(['Family', 'Key', 'Name', 'Sub-name', 'Value', 'Default TTL'], families, style)]
      : []),
    ...(declared.length > 0 ? [formatTable(['Family', 'Declared column', 'Type', 'Indexed'], declared, style)] : []),
    ...(settings.length > 0 ? [formatTable(['Family', 'Setting', 'Value'], settings, style)] : []),
    ...formatTableSchemas(tables, style),
  ].join('\n');
}

async function describeTables(session: Session, db: Client): Promise<TableSchema[]> {
  const call = { signal: session.signal };
  const { tables: names } = await listContents(db, call);
  const obstacle = names.length > 0 && (await findObstacle(db, call));
  if (obstacle) session.warn(`The CQL tables ${names.map(quote).join(', ')} are not shown, since ${obstacle}.`);
  const tables: TableSchema[] = [];
  for (const name of obstacle ? [] : names) tables.push((await openTable(db, name, call)).layout.schema);
  return tables;
}

async function describe(session: Session, url: string, { family, typescript }: Flags): Promise<void> {
  session.warnOfUnusedFlags(['consistency'], 'describe reads no rows');
  if (typescript) session.warnOfUnusedFlags(['json', 'table'], '--typescript prints source text');
  const needsKeyspace = family !== undefined || typescript;
  const db = await (needsKeyspace ? session.connect(url) : session.connectToCluster(url));
  if (db.keyspaceName === undefined) return describeCluster(session, db);
  const call = { signal: session.signal };
  const keyspace = await db.schema.describeKeyspace(undefined, call);
  const definitions: FamilyDefinition[] = [];
  const tables: TableSchema[] = [];
  for (const name of family ?? keyspace.families) {
    const opened = await openFamilyOrTable(db, name, call, () => db.schema.describeFamily(name, call));
    if (opened.table) tables.push(opened.table.layout.schema);
    else definitions.push(opened.family);
  }
  if (typescript && tables[0])
    throw new InvalidArgumentError(`--typescript defines column families, and ${quote(tables[0].name)} is a CQL table`);
  if (typescript) return session.write(formatModule(definitions));
  if (family === undefined) tables.push(...(await describeTables(session, db)));
  const families = definitions.map(toSchemaJson).map(({ family: name, ...schema }) => ({ name, ...schema }));
  return session.show({ ...keyspace, families, ...(tables.length > 0 && { tables }) }, (style) =>
    formatKeyspace(keyspace, definitions, tables, withoutCutting(style)),
  );
}

export function defineDescribe(define: DefineCommand): void {
  const examples = [
    'teledamus describe thrift://localhost',
    'teledamus describe thrift://localhost/Shop --typescript > families.ts',
  ];
  define('describe <url>', "show a keyspace's families and CQL tables, or the cluster", examples, describe)
    .option('-f, --family <name>', 'only this family; repeat it for several', collect)
    .option('--typescript', 'print definitions for defineFamily');
}
