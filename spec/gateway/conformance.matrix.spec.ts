import { THROUGH_GATEWAY_ON_CQL } from '../conformance/exceptions.js';
import { conformance } from '../conformance/index.js';
import { useServer } from '../support/servers.js';
import { useGateways } from './support.js';

describe('thrift:// through the gateway on Cassandra 5.0', () => {
  const server = useServer('5.0');
  const { start } = useGateways('describe');
  let address: string;
  before(async () => ({ address } = await start(server.cqlUrl(), { splitAtomicBatches: true })));
  conformance({ url: (keyspace) => `thrift://${address}/${keyspace}`, exceptions: THROUGH_GATEWAY_ON_CQL });
});
