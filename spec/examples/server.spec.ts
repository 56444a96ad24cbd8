import { expect } from 'chai';
import { printable, withKeyspace } from '../../examples/support/server.js';

describe("an example's URL", () => {
  const CASES = [
    ['thrift://db1', 'thrift://db1/Shop', 'thrift://db1/Shop'],
    ['thrift://db1:9160,[::1]:9161/', 'thrift://db1:9160,[::1]:9161/Shop', 'thrift://db1:9160,[::1]:9161/Shop'],
    ['cql://db1?timeout=500', 'cql://db1/Shop?timeout=500', 'cql://db1/Shop'],
    ['cql://db1/Mine?timeout=500', 'cql://db1/Mine?timeout=500', 'cql://db1/Mine'],
    ['thrift://app:secret@db1', 'thrift://app:secret@db1/Shop', 'thrift://db1/Shop'],
    ['thrift://app:s@e/c?ret@db1/Mine', 'thrift://app:s@e/c?ret@db1/Mine', 'thrift://db1/Mine'],
    ['memory://', 'memory:///Shop', 'memory:///Shop'],
  ];

  for (const [given, completed, printed] of CASES) {
    it(`${given} has a keyspace when used, and no password when printed`, () => {
      expect(withKeyspace(given, 'Shop')).to.equal(completed);
      expect(printable(completed)).to.equal(printed);
    });
  }
});
