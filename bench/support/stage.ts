import { type CassandraNode, startCluster, startNode } from '../../tools/cassandra/index.js';

/** A keyspace on a local node. */
export interface Place {
  readonly host: string;
  readonly thriftPort: number;
  readonly cqlPort: number;
  readonly keyspace: string;
}

/** What every part of the benchmark runs on. */
export interface Stage {
  readonly place: Place;
  /** The folder of the compiled package. */
  readonly dist: string;
  /** The servers, if the benchmark has started them itself. */
  readonly nodes: readonly CassandraNode[];
}

export function urlOf({ host, thriftPort, cqlPort, keyspace }: Place, scheme: 'thrift' | 'cql' = 'thrift'): string {
  return `${scheme}://${host}:${scheme === 'thrift' ? thriftPort : cqlPort}/${keyspace}`;
}

/** The server would otherwise refuse the driver's large batch, or send it warnings to handle. */
const ROOM_FOR_BATCHES = {
  batch_size_warn_threshold_in_kb: 1024,
  batch_size_fail_threshold_in_kb: 1024,
  unlogged_batch_across_partitions_warn_threshold: 1000,
};

export function startBenchmarkNode() {
  return startNode({ version: '3.11', javaOptions: ['-XX:TieredStopAtLevel=4', '-Xms2g'], yaml: ROOM_FOR_BATCHES });
}

export function startBenchmarkCluster() {
  return startCluster({ version: '3.11', nodes: 3, javaOptions: ['-XX:TieredStopAtLevel=4'] });
}
