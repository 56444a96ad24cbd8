import { once } from 'node:events';
import { createServer } from 'node:net';
import { expect } from 'chai';
import { connect } from 'teledamus';
import { failureOf } from '../../support/outcomes.js';

describe('cql:// to a server on port 9160 that hangs up, as Thrift does', () => {
  it("says that the port is Thrift's", async () => {
    // Not 127.0.0.1, where a developer's own Cassandra may hold the port.
    const server = createServer((socket) => socket.once('data', () => socket.destroy())).listen(9160, '127.0.0.3');
    await once(server, 'listening');
    try {
      expect((await failureOf(connect('cql://127.0.0.3:9160'))).message).to.include("9160 is usually Thrift's port");
    } finally {
      server.close();
    }
  });
});
