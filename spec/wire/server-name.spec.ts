import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { createServer } from 'node:tls';
import { expect } from 'chai';
import { connect } from '../../lib/index.js';
import { failureOf } from '../support/outcomes.js';

/** The names that a client asks a TLS server for. The server has no certificate, so the handshake ends there. */
async function findServerNames(protocol, host, tls) {
  const names = new Set();
  const server = createServer({ SNICallback: (name, done) => (names.add(name), done(new Error('No certificate'))) });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  await failureOf(connect(`${protocol}://${host}:${(server.address() as AddressInfo).port}`, { tls }));
  await once(server.close(), 'close');
  return [...names];
}

for (const protocol of ['thrift', 'cql']) {
  describe(`The server name in a TLS handshake over ${protocol}`, () => {
    it('is the host name that was dialled', async () => {
      expect(await findServerNames(protocol, 'localhost', true)).to.deep.equal(['localhost']);
    });

    it('is absent for an IP address, unless tls.servername gives one', async () => {
      expect(await findServerNames(protocol, '127.0.0.1', true)).to.deep.equal([]);
      expect(await findServerNames(protocol, '127.0.0.1', { servername: 'db.test' })).to.deep.equal(['db.test']);
    });
  });
}
