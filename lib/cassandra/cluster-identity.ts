/** Among the versions of the schema, this stands for that of the nodes which did not answer. */
export const UNREACHABLE = 'UNREACHABLE';

/** The parts of a cluster's description that tell it from others. */
interface ClusterTraits {
  readonly name: string;
  readonly schemaVersions: Readonly<Record<string, unknown>>;
}

/**
 * Whether two descriptions are of one cluster. Addresses do not tell: a host has several names, and each protocol its port.
 * But the version of a schema covers when each table was made, so it is a cluster's own once that has any keyspace.
 */
export function isSameCluster(one: ClusterTraits, other: ClusterTraits): boolean {
  const isShared = (version: string) => version !== UNREACHABLE && Object.hasOwn(other.schemaVersions, version);
  return one.name === other.name && Object.keys(one.schemaVersions).some(isShared);
}
