import { expect } from 'chai';
import { explainFailureToOpen } from '../../lib/wire/connect-failures.js';
import { ConnectionLostError } from '../../lib/errors/index.js';

function explain(code, port, stage, usesTls = false) {
  const cause = code && Object.assign(new Error(`connect ${code}`), { code });
  const opening = { protocol: 'thrift', address: { host: '::1', port }, stage, usesTls } as const;
  return explainFailureToOpen(new ConnectionLostError('lost', { cause }), opening).message;
}

describe('A failure to connect', () => {
  it('to port 9160 that is a refusal mentions start_rpc and Cassandra 4', () => {
    expect(explain('ECONNREFUSED', 9160, 'dialling')).to.match(/\[::1\]:9160.*start_rpc.*Cassandra 4 .* no Thrift/);
  });

  it('has no hint where there is nothing to go by', () => {
    expect(explain('ENOTFOUND', 9160, 'dialling')).to.equal('Cannot connect to [::1]:9160: connect ENOTFOUND');
  });

  it('to port 9042 says that it is the CQL port', () => {
    expect(explain(undefined, 9042, 'connected')).to.include('CQL port');
  });

  it('by being cut off points at TLS, from either side', () => {
    expect(explain('ECONNRESET', 9160, 'connected')).to.include('set the tls option');
    expect(explain('ECONNRESET', 9160, 'securing', true)).to.include('client_encryption_options');
  });

  it('over a certificate points at tls.ca', () => {
    expect(explain('DEPTH_ZERO_SELF_SIGNED_CERT', 9160, 'securing', true)).to.include('tls.ca');
  });
});
