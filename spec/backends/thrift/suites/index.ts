import { useServer } from '../../../support/servers.js';
import { describeCql } from './cql.js';
import { useKeyspace } from './fixture.js';
import { describeReads } from './reads.js';
import { describeSchema } from './schema.js';
import { describeWrites } from './writes.js';

/** Each of these would fail on one release or the other, were its fault not worked around. */
export function describeThriftOn(version: '2.1' | '3.11'): void {
  describe(`the Thrift back end on Cassandra ${version}`, () => {
    const fixture = useKeyspace(useServer(version));
    for (const suite of [describeReads, describeWrites, describeCql, describeSchema]) suite(fixture, version === '2.1');
  });
}
