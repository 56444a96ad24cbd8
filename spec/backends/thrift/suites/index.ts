import { isBefore, type Server, type Version } from '../../../../tools/cassandra/index.js';
import { useServer } from '../../../support/servers.js';
import { describeCql } from './cql.js';
import { useKeyspace } from './fixture.js';
import { describeReads } from './reads.js';
import { describeSchema } from './schema.js';
import { describeWrites } from './writes.js';

/** Each of these would fail on one release or the other, were its fault not worked around. */
export function describeThriftOn(version: Version, server?: Server): void {
  describe(`the Thrift back end on Cassandra ${version}`, () => {
    const fixture = useKeyspace(server ?? useServer(version));
    for (const suite of [describeReads, describeWrites, describeCql, describeSchema]) {
      suite(fixture, isBefore(version, '3.0'), version);
    }
  });
}
