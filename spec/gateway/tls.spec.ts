import { copyFileSync, readFileSync } from 'node:fs';
import { expect } from 'chai';
import { useCertificates } from '../support/certificates.js';
import { failureOf, until } from '../support/outcomes.js';
import { CLOSED } from './raw-client.js';
import { insertArgs, newStore, sliceArgs, useGateways } from './support.js';

describe('a gateway with TLS', () => {
  const { start, connect } = useGateways();
  const path = useCertificates(['gateway', 'renewed', 'client', 'stranger']);
  const trusting = (name: string) => ({ ca: readFileSync(path(`${name}.crt`)) });
  const showing = (name: string) => ({
    ...trusting('gateway'),
    cert: readFileSync(path(`${name}.crt`)),
    key: readFileSync(path(`${name}.key`)),
  });
  const files = (name: string) => ({ tlsCert: path(`${name}.crt`), tlsKey: path(`${name}.key`) });

  it('serves small and large calls, and turns a plain client away', async () => {
    const gateway = await start(`${newStore()}/Shop`, files('gateway'));
    const client = await connect(gateway, 'Shop', trusting('gateway'));
    await client.call('system_add_column_family', { cf_def: { keyspace: 'Shop', name: 'Items' } });
    for (const size of [10, 3_000_000, 20]) {
      await client.call('insert', insertArgs('Items', `k${size}`, 'a', Buffer.alloc(size, size)));
      expect(
        (await client.call('get_slice', sliceArgs('Items', `k${size}`)))[0].column.value.equals(
          Buffer.alloc(size, size),
        ),
      ).to.equal(true);
    }
    expect((await (await connect(gateway)).attempt('describe_version')).exception).to.equal(CLOSED);
    await until('it is logged', () => gateway.log.some((line) => line.includes('TLS handshake failed')));
  });

  it('takes only clients with a certificate of the given authority', async () => {
    const gateway = await start(newStore(), { ...files('gateway'), tlsCa: path('client.crt') });
    await connect(gateway, 'system', showing('client'));
    for (const options of [trusting('gateway'), showing('stranger')])
      await failureOf(connect(gateway, 'system', options));
    expect(gateway.stats().calls).to.equal(1);
  });

  it('reads a renewed certificate when it is reconfigured, and keeps its connections', async () => {
    for (const ending of ['crt', 'key']) copyFileSync(path(`gateway.${ending}`), path(`current.${ending}`));
    const gateway = await start(newStore(), files('current'));
    const early = await connect(gateway, 'system', trusting('gateway'));
    copyFileSync(path('renewed.crt'), path('current.crt'));
    expect((await failureOf(gateway.reconfigure())).message).to.match(/not a certificate and its key/);
    copyFileSync(path('renewed.key'), path('current.key'));
    await gateway.reconfigure();
    await connect(gateway, 'system', trusting('renewed'));
    expect(await early.call('describe_version')).to.equal('20.1.0');
  });

  it('closes a connection that never shakes hands, and does not wait for one when it ends', async () => {
    const gateway = await start(newStore(), { ...files('gateway'), stallTimeout: 200 });
    await (await connect(gateway)).closed;
    await gateway.reconfigure({ stallTimeout: 600_000 });
    const silent = await connect(gateway);
    await gateway.close();
    await silent.closed;
  });
});
