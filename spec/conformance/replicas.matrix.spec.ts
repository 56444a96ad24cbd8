import { describeMergedLayouts } from '../backends/thrift/merge/layouts.js';
import { describeTablesElsewhere } from '../bulk/tables/elsewhere.js';
import { describeBulkWorkOnReplicas } from '../bulk/transfer/replicas-behaviour.js';
import { describeMergedRanges } from '../facades/reading/merged-ranges-behaviour.js';
import { useCluster } from '../support/servers.js';
import { ON_CQL, ON_THRIFT, ON_THRIFT_2_1 } from './exceptions.js';
import { conformance } from './index.js';

const TARGETS = [
  ['2.1', { thrift: ON_THRIFT_2_1 }],
  ['3.11', { thrift: ON_THRIFT, cql: ON_CQL }],
  ['5.0', { cql: ON_CQL }],
] as const;

for (const [version, schemes] of TARGETS) {
  describe(`three replicas on Cassandra ${version}, at QUORUM,`, () => {
    const cluster = useCluster({ version, nodes: 3 });

    for (const [scheme, exceptions] of Object.entries(schemes)) {
      describe(`${scheme}://`, () => {
        const url = (keyspace: string) => cluster().nodes[0][`${scheme}Url`](keyspace);
        conformance({ url, exceptions, replication: 3 });
        if (scheme === 'thrift') describeMergedLayouts({ url, replication: 3 });
        describeBulkWorkOnReplicas(url);
        if (version !== '2.1') describeTablesElsewhere(() => cluster().nodes[0], url, 3);
        // Its control needs PER PARTITION LIMIT, which Cassandra 2 lacks.
        if (version !== '2.1') describeMergedRanges(url);
      });
    }
  });
}
