import { schemaOf } from '../../bulk/format/header.js';
import { printable } from '../../bulk/format/values.js';
import type { Client, FamilyDefinition, KeyspaceDescription } from '../../index.js';
import { collect, type Define } from '../flags.js';
import type { Session } from '../session.js';
import { table, textOf } from '../table.js';
import { moduleSource } from '../typescript.js';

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
  await session.show({ ...cluster, keyspaces }, () =>
    [
      table(['Cluster', 'Cassandra', 'Partitioner'], [[name, releaseVersion ?? '', partitioner]]),
      table(['Node', 'Datacenter', 'Rack'], nodeRows),
      table(['Keyspace'], keyspaceRows),
    ].join('\n'),
  );
}

function keyspaceText({ name, strategy, replication }: KeyspaceDescription, definitions: FamilyDefinition[]): string {
  const schemas = definitions.map(schemaOf);
  const families = schemas.map(({ family, types, settings: { defaultTtl } }) => {
    return [family, types.key, types.name, types.subName ?? '', types.value, defaultTtl ? `${defaultTtl} s` : ''];
  });
  const declared = schemas.flatMap(({ family, declared }) =>
    declared.map((column) => [family, textOf(column.name), column.type, column.indexed ? 'yes' : '']),
  );
  return [
    `${printable(`Keyspace ${name}: ${strategy}, replication ${JSON.stringify(replication)}`)}\n`,
    table(['Family', 'Key', 'Name', 'Sub-name', 'Value', 'Default TTL'], families),
    ...(declared.length > 0 ? [table(['Family', 'Declared column', 'Type', 'Indexed'], declared)] : []),
  ].join('\n');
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
  for (const name of family ?? keyspace.families) {
    definitions.push(await db.schema.describeFamily(name, call));
  }
  if (typescript) return session.write(moduleSource(definitions));
  const families = definitions.map(schemaOf).map(({ family: name, ...schema }) => ({ name, ...schema }));
  return session.show({ ...keyspace, families }, () => keyspaceText(keyspace, definitions));
}

export function defineDescribe(define: Define): void {
  const examples = [
    'teledamus describe thrift://localhost',
    'teledamus describe thrift://localhost/Shop --typescript > families.ts',
  ];
  define('describe <url>', "show a keyspace's families, or the cluster", examples, describe)
    .option('-f, --family <name>', 'only this family; repeat it for several', collect)
    .option('--typescript', 'print definitions for defineFamily');
}
