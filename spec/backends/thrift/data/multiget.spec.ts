import { setImmediate } from 'node:timers/promises';
import { expect } from 'chai';
import { Cassandra } from '../../../../gen-thrift/index.js';
import { multiget } from '../../../../lib/backends/thrift/data/multiget.js';
import { ProtocolError } from '../../../../lib/errors/index.js';
import { expectRefusal } from '../suites/fixture.js';

const keysUpTo = (count) => Array.from({ length: count }, (_, index) => Buffer.of(index >> 8, index));
const replicaOf = (key) => `node${key[1] % 3}`;

/** Answers each key with its number, in another order than asked. */
function transportThat(answer = (keys) => keys.toReversed()) {
  let running = 0;
  const transport = {
    requests: [],
    mostAtOnce: 0,
    replicasOf: (key) => [replicaOf(key), 'spare'],
    async send(_method, { keys }, route) {
      transport.requests.push({ keys, route });
      transport.mostAtOnce = Math.max(transport.mostAtOnce, ++running);
      await setImmediate();
      running--;
      return answer(keys).map((key) => [Buffer.from(key), key.readUInt16BE()]);
    },
  };
  return transport;
}

const count = (transport, keys) => multiget(transport, Cassandra.multiget_count, { keys }, {});

describe('a multiget over Thrift', () => {
  it('goes out in bounded chunks, each to the replica of its keys, and comes back in order', async () => {
    const transport = transportThat();
    expect(await count(transport, keysUpTo(1_000))).to.deep.equal([...Array(1_000).keys()]);
    expect([transport.requests.length, transport.mostAtOnce]).to.deep.equal([9, 4]);
    for (const { keys, route } of transport.requests) {
      expect(keys.length).to.be.at.most(128);
      expect([...new Set(keys.map(replicaOf))]).to.deep.equal(route.prefer);
    }
  });

  it('is one request while it is small, and none without keys', async () => {
    const transport = transportThat();
    await count(transport, []);
    await count(transport, keysUpTo(100));
    expect(transport.requests.map(({ keys }) => keys.length)).to.deep.equal([100]);
  });

  it('refuses a reply that lacks a key', async () => {
    const forgetful = transportThat((keys) => keys.slice(1));
    await expectRefusal(count(forgetful, keysUpTo(2)), ProtocolError, 'lacks a key');
  });
});
