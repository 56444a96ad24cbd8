/** Among the versions of the schema, this stands for that of the nodes which did not answer. */
export const UNREACHABLE = 'UNREACHABLE';

/** The parts of a cluster's description that tell it from others. */
interface ClusterTraits {
  readonly name: string;
  readonly nodes: readonly { readonly address: string }[];
  readonly schemaVersions: Readonly<Record<string, unknown>>;
}

const listHosts = ({ nodes }: ClusterTraits) => nodes.map(({ address }) => address.replace(/:\d+$/, ''));
const listVersions = ({ schemaVersions }: ClusterTraits) =>
  Object.keys(schemaVersions).filter((version) => version !== UNREACHABLE);

/**
 * Whether two descriptions are of one cluster, perhaps over two protocols. No one sign is enough: many clusters keep the
 * default name, two networks may use the same addresses, and a restored snapshot has the same version of the schema.
 */
export function isSameCluster(one: ClusterTraits, other: ClusterTraits): boolean {
  const share = (list: typeof listHosts) => list(one).some((each) => list(other).includes(each));
  return one.name === other.name && share(listHosts) && share(listVersions);
}
