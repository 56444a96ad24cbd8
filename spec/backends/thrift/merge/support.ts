import { connect } from '../../../../lib/index.js';
import { Notes, Tallies, useKeyspace } from '../../../pool/families.js';
import { FaultProxy } from '../../../support/fault-proxy.js';
import { parseCall } from '../../../support/listener.js';
import { frame } from '../../../support/scripted-server.js';
import { uniqueName } from '../../../support/servers.js';

/** For each spec of the enclosing `describe`: a client with default options behind a proxy, and rows of its own. */
export function useProxiedClient(server) {
  const keyspace = useKeyspace((name) => server.thriftUrl(name));
  const scope = { proxy: undefined as FaultProxy, db: undefined };
  let prefix;

  const keyOf = (index) => `${prefix} ${index}`;
  const write = (index, options?, value = `value ${index}`, name = 'note') =>
    scope.db.mutator().writeColumn(Notes, keyOf(index), name, value).execute('ONE', options);
  const read = (index, options?, predicate = {}, level = 'ONE') =>
    scope.db.selector().getColumnsFromRow(Notes, keyOf(index), predicate, level, options);
  const stored = async (index) =>
    (await keyspace.db.selector().getColumnsFromRow(Notes, keyOf(index), {}, 'ONE')).toObject();
  const methods = () =>
    scope.proxy.requests.map(({ method }) => method).filter((method) => /slice|mutate|cas/.test(method));
  /** Matches the requests that name all of these rows. */
  const about =
    (...indexes) =>
    ({ bytes }) =>
      indexes.every((index) => bytes.includes(keyOf(index)));
  const answering = (body) => ({
    rewrite: (reply) => frame(parseCall(reply).method, parseCall(reply).sequence, body),
  });

  async function open(options = {}) {
    await scope.db?.close();
    const settings = { discover: false, schemaMaxAge: 600_000, ...options };
    scope.db = await connect({ hosts: [scope.proxy.address], keyspace: keyspace.name, ...settings });
    for (const family of [Notes, Tallies]) await scope.db.selector().getColumnsFromRow(family, 'any', {}, 'ONE');
    scope.proxy.clear();
  }

  /** Makes calls while another keeps the node busy. That one is a count, which no spec here looks at. */
  async function whileBusy(makeCalls) {
    const first = scope.db.selector().getColumnCount(Notes, 'any', {}, 'ONE');
    const results = Promise.all(makeCalls());
    await first;
    return results;
  }

  beforeEach(async () => {
    scope.proxy = await FaultProxy.start({ host: server.host, port: server.thriftPort });
    prefix = uniqueName('key');
    await open();
  });
  afterEach(async () => {
    await scope.db.close();
    await scope.proxy.stop();
  });

  return { scope, keyspace, keyOf, write, read, stored, methods, about, answering, open, whileBusy };
}
