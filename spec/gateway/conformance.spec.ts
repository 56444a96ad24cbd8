import { THROUGH_GATEWAY_ON_MEMORY } from '../conformance/exceptions.js';
import { conformance } from '../conformance/index.js';
import { newStore, useGateways } from './support.js';

describe('thrift:// through the gateway on memory://', () => {
  const { start } = useGateways('describe');
  let address: string;
  before(async () => ({ address } = await start(newStore())));
  conformance({ url: (keyspace) => `thrift://${address}/${keyspace}`, exceptions: THROUGH_GATEWAY_ON_MEMORY });
});
