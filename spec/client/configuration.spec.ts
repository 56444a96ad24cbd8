import { inspect } from 'node:util';
import { expect } from 'chai';
import fc from 'fast-check';
import { InvalidArgumentError } from 'teledamus';
import { parseConfiguration } from '../../lib/client/configuration.js';

const read = (target, options?) => parseConfiguration(target, options);
const hostsOf = (target) => read(target).backend.hosts.map(({ host, port }) => `${host} ${port}`);

describe('a URL', () => {
  it('names the back end, the hosts and the keyspace', () => {
    expect(read('thrift://db1/Shop')).to.include({ protocol: 'thrift', keyspace: 'Shop' });
    expect(read('CQL://db1/')).to.include({ protocol: 'cql', keyspace: undefined });
    expect(read(new URL('memory://store/Shop'))).to.include({ protocol: 'memory', keyspace: 'Shop' });
  });

  it("gives each host without a port its protocol's own", () => {
    expect(hostsOf('thrift://a,b:9161')).to.deep.equal(['a 9160', 'b 9161']);
    expect(hostsOf('cql://a:9043,b/Shop')).to.deep.equal(['a 9043', 'b 9042']);
  });

  it('takes IPv6 hosts, spaces in the list, and a host twice', () => {
    expect(hostsOf('thrift://[::1]:9161, [fe80::1] ,a,%20a/Shop')).to.deep.equal([
      '::1 9161',
      'fe80::1 9160',
      'a 9160',
    ]);
    expect(hostsOf({ hosts: ['::1', ' b:1 ', { host: 'c', port: 2 }] })).to.deep.equal(['::1 9160', 'b 1', 'c 2']);
  });

  for (const password of ['p@ss', 'a/b?c#d', 'a:b', '100%', 'ø 😀', '@', '']) {
    it(`takes the password ${inspect(password)}, escaped or not`, () => {
      for (const written of [password, encodeURIComponent(password)]) {
        const { backend, keyspace } = read(`thrift://app:${written}@db1/Shop?timeout=5`);
        expect(backend.credentials).to.deep.equal({ username: 'app', password });
        expect([backend.hosts[0].host, keyspace]).to.deep.equal(['db1', 'Shop']);
      }
    });
  }

  it('takes scalar options in its query, nested ones with a dot', () => {
    const { timeout, backend } = read(
      'thrift://a?timeout=500&discover=false&localDatacenter=1&pool.maxPerNode=2&tls=true',
    );
    expect(timeout).to.equal(500);
    expect(backend).to.deep.include({ discover: false, localDatacenter: '1', tls: {} });
    expect(backend.pool.maxPerNode).to.equal(2);
  });

  it('can name a node policy and switch on speculation', () => {
    const { backend } = read('cql://a?nodePolicy=latency-aware&speculate.after=p99');
    expect(backend).to.deep.include({ nodePolicy: 'latency-aware', speculate: { after: 'p99' } });
    expect(read('cql://a?speculate.after=2.5').backend.speculate).to.deep.equal({ after: 2.5 });
    expect(read('cql://a?speculate.after=5', { speculate: false }).backend.speculate).to.equal(undefined);
  });

  it('yields to options, field by field', () => {
    const options = { keyspace: 'Other', timeout: 9, pool: { maxQueue: 7 }, credentials: { password: 'new' } };
    const { keyspace, timeout, backend } = read('thrift://app:old@a/Shop?timeout=1&pool.maxPerNode=2', options);
    expect([keyspace, timeout, backend.pool.maxPerNode, backend.pool.maxQueue]).to.deep.equal(['Other', 9, 2, 7]);
    expect(backend.credentials).to.deep.equal({ username: 'app', password: 'new' });
  });
});

describe('bad arguments of connect', () => {
  const REFUSALS = [
    [['localhost:9160'], /begins with thrift:\/\//],
    [['cassandra://a'], /thrift, cql or memory; got "cassandra"/],
    [['thrift:///Shop'], /No host/],
    [['thrift://a:0'], /port of host 1/],
    [['thrift://a,b:65536'], /port of host 2/],
    [['thrift://a/Shop/More'], /keyspace: expected a name/],
    [['thrift://a?timout=5'], /"timout" in the URL; did you mean "timeout"/],
    [['thrift://a?timeout=5&timeout=6'], /"timeout" twice/],
    [['thrift://a?timeout=soon'], /timeout: expected milliseconds/],
    [['thrift://a?__proto__.x=1'], /Unknown option "__proto__"/],
    [['thrift://a', { localDataCenter: 'dc1' }], /did you mean "localDatacenter"/],
    [['thrift://a', { pool: { max: 3 } }], /Unknown option "max" in pool/],
    [['thrift://a?nodePolicy=random'], /nodePolicy: expected one of least-outstanding, round-robin, latency-aware/],
    [['thrift://a', { nodePolicy: () => 0 }], /nodePolicy: .* or an object with a compare method/],
    [['thrift://a', { nodePolicy: null }], /nodePolicy: .* compare method, got null/],
    [['thrift://a', { speculate: true }], /speculate: expected an object/],
    [['thrift://a', { speculate: {} }], /speculate.after: expected milliseconds or 'p99', got undefined/],
    [['thrift://a?speculate.after=p95'], /speculate.after: expected milliseconds or 'p99'/],
    [['thrift://a?speculate.after=0'], /speculate.after: expected milliseconds above 0/],
    [['thrift://a', { timeout: Infinity }], /got Infinity/],
    [['thrift://a', { timeout: 0 }], /above 0/],
    [['thrift://a', { credentials: { username: 'app' } }], /credentials.password: expected a string/],
    [['thrift://a', { createKeyspace: { replication: 1 } }], /needs the name of a keyspace/],
    [['thrift://a/Shop', { createKeyspace: { replication: 0 } }], /factor of 1 or more/],
    [[`thrift://${'a,'.repeat(10_000)}`], /over 16384 characters/],
    [[undefined], /a URL or options with hosts/],
    [[{}], /hosts: expected/],
  ];

  for (const [args, message] of REFUSALS) {
    it(`are refused with ${message}`, () => {
      expect(() => read(...args)).to.throw(InvalidArgumentError, message);
    });
  }

  for (const url of [
    'thrift://app:hunter2',
    'thrift://app:hunter2/Shop',
    'app:hunter2@a',
    'thrift://app:hunter2@a:x',
  ]) {
    it(`do not repeat the password in ${url}`, () => {
      expect(() => read(url))
        .to.throw(InvalidArgumentError)
        .that.satisfies((error) => !inspect(error).includes('hunter2'));
    });
  }

  it('are never anything but an InvalidArgumentError, whatever the URL', () => {
    const pieces = ['a', '1', ...':/@?&=,.[]%# \n', '::1', '%41', '%ff', 'pool', 'timeout', 'true', 'tls', '\ud800'];
    const tail = fc.array(fc.constantFrom(...pieces), { maxLength: 14 }).map((parts) => parts.join(''));
    let accepted = 0;
    const property = fc.property(fc.constantFrom('thrift://', 'cql://a/', 'memory://a?', ''), tail, (start, rest) => {
      try {
        accepted += Math.sign(read(start + rest).backend.hosts.length);
      } catch (error) {
        expect(error).to.be.instanceOf(InvalidArgumentError);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 5000 });
    expect(accepted).to.be.above(100);
  });
});
