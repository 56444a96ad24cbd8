import { expect } from 'chai';
import fc from 'fast-check';
import { arbitraryFields } from '../gen-thrift/reference.js';
import { until } from '../support/outcomes.js';
import { frame, i32, list, struct, text } from '../support/scripted-server.js';
import { CLOSED, encodeCall, METHODS } from './raw-client.js';
import { batchArgs, bytes, insertArgs, put, sliceArgs, textOf, useGateways } from './support.js';

const framed = (payload: Buffer) => Buffer.concat([i32(payload.length).bytes, payload]);

describe("the gateway's wire", () => {
  const { startInMemory, connect } = useGateways();

  it('answers pipelined calls in order, each with its sequence id, even after the client has ended its side', async () => {
    const { client } = await startInMemory();
    const calls = [1, 2, 3].flatMap((n) => [
      encodeCall('insert', insertArgs('Items', 'k', 'a', `v${n}`, BigInt(n)), -n),
      encodeCall('get_slice', sliceArgs('Items', 'k'), n),
    ]);
    client.socket.end(Buffer.concat(calls));
    const replies = await Promise.all(calls.map(() => client.receive()));
    expect(replies.map(({ sequence, value }) => `${sequence} ${value ? textOf(value) : ''}`)).to.eql([
      '-1 ',
      '1 a=v1',
      '-2 ',
      '2 a=v2',
      '-3 ',
      '3 a=v3',
    ]);
    await client.closed;
  });

  it('takes a request in pieces of any size', async () => {
    const { client } = await startInMemory();
    const value = Buffer.from(Array.from({ length: 300_000 }, (_, index) => index % 251));
    const request = encodeCall('insert', insertArgs('Items', 'k', 'a', value));
    const cuts = [0, 1, 2, 3, 5, 30, 65_530, 65_541, 131_072, 299_999, request.length];
    const reply = client.receive();
    for (const [index, end] of cuts.slice(1).entries()) {
      await new Promise((resolve) =>
        client.socket.write(request.subarray(cuts[index], end), () => setTimeout(resolve, 2)),
      );
    }
    expect((await reply).exception).to.equal(undefined);
    expect((await client.call('get_slice', sliceArgs('Items', 'k')))[0].column.value.equals(value)).to.equal(true);
  });

  it('skips unknown fields, and answers an unknown method or a missing field on the same connection', async () => {
    const { client } = await startInMemory();
    client.socket.write(frame('set_keyspace', 0, struct({ 9: list([struct({ 1: i32(1) })]), 1: text('Shop') }), 1));
    expect(await client.receive()).to.eql({ sequence: 0, value: undefined });
    expect(await client.attempt('get_string_property')).to.include({
      type: 1,
      message: "Invalid method name: 'get_string_property'",
    });
    expect(await client.attempt('get_slice', { key: bytes('k') })).to.include({
      type: 7,
      message: 'The request is malformed: get_slice.column_parent is missing',
    });
    expect(await client.call('describe_version')).to.equal('20.1.0');
  });

  const NOT_THRIFT = {
    'an unframed call': encodeCall('describe_version').subarray(4),
    'a call that is not strict': framed(
      Buffer.concat([text('describe_version').bytes, Buffer.of(1), i32(0).bytes, Buffer.of(0)]),
    ),
    'the compact protocol': framed(Buffer.from('8221001064657363726962655f76657273696f6e00', 'hex')),
    HTTP: bytes('GET / HTTP/1.1\r\n\r\n'),
  };
  for (const [what, request] of Object.entries(NOT_THRIFT)) {
    it(`closes the connection over ${what}, and logs why`, async () => {
      const { client, gateway } = await startInMemory();
      client.socket.write(request);
      await client.closed;
      expect(gateway.log).to.have.length(1);
      expect(gateway.log[0]).to.match(/^The client 127.0.0.1:\d+ does not speak Thrift in frames/);
    });
  }

  it('closes the connection quietly over the empty frame with which Hector leaves', async () => {
    const { client, gateway } = await startInMemory();
    client.socket.write(Buffer.alloc(4));
    await client.closed;
    expect(gateway.log).to.eql([]);
  });

  it('refuses a request that is nested too deep or has too many elements, and goes on', async () => {
    const { client } = await startInMemory();
    const nested = Array.from({ length: 70 }).reduce<any>((inner) => struct({ 1: inner }), struct());
    client.socket.write(frame('describe_version', 0, nested, 1));
    expect(await client.receive()).to.include({
      type: 7,
      message: 'The request is malformed: it is nested more than 64 deep',
    });
    const keys = { type: 15, bytes: Buffer.concat([Buffer.of(11), i32(500_001).bytes, Buffer.alloc(4 * 500_001)]) };
    client.socket.write(frame('multiget_count', 0, struct({ 1: keys }), 1));
    expect(await client.receive()).to.include({ type: 7, message: 'The request has more than 500000 elements' });
    expect(await client.call('describe_version')).to.equal('20.1.0');
  });

  describe('under a seeded fuzz', () => {
    const seed = Number(process.env.GATEWAY_SEED ?? 1);
    const runs = Number(process.env.GATEWAY_CALLS ?? 3_000);

    /** Most arguments get the name of a family that exists, so that they reach the checks behind that one. */
    const aim = (value, name?: string) => {
      if (['column_family', 'cfname', 'cfName'].includes(name)) return 'Items';
      if (name === 'keyspace') return 'Shop';
      if (Array.isArray(value))
        return value.map((item, index) =>
          index === 0 && typeof item === 'string' && Array.isArray(value[1]) ? 'Items' : aim(item),
        );
      return value?.constructor === Object
        ? Object.fromEntries(Object.entries(value).map(([field, each]) => [field, aim(each, field)]))
        : value;
    };
    const KEPT = ['system_drop_keyspace', 'system_drop_column_family'];
    const validCall = fc
      .constantFrom(...[...METHODS.values()].filter(({ name }) => !KEPT.includes(name)))
      .chain(({ name, args }) => arbitraryFields({ fields: args } as any).map((given) => encodeCall(name, aim(given))));
    const edit = fc.record({
      at: fc.nat(),
      remove: fc.nat(4),
      insert: fc.oneof(
        fc.uint8Array({ maxLength: 4 }),
        fc.constantFrom(...[-1, 2 ** 31 - 1, -(2 ** 31)].map((n) => i32(n).bytes)),
      ),
    });
    const damagedCall = fc
      .tuple(validCall, fc.array(edit, { minLength: 1, maxLength: 3 }))
      .map(([call, edits]) =>
        framed(
          edits.reduce(
            (payload, { at, remove, insert }) =>
              Buffer.concat([
                payload.subarray(0, at % payload.length),
                insert,
                payload.subarray((at % payload.length) + remove),
              ]),
            call.subarray(4),
          ),
        ),
      );

    async function fuzz(requests: fc.Arbitrary<Buffer>) {
      const started = await startInMemory();
      const bystander = await connect(started.gateway, 'Shop');
      let { client } = started;
      const endings = new Map<string, number>();
      for (const request of fc.sample(requests, { seed, numRuns: runs })) {
        client.socket.write(request);
        const { exception = 'ok', type = '', message } = await client.receive();
        expect(type, `${message} for ${request.toString('hex')}`).to.not.equal(6);
        endings.set(`${exception}${type}`, (endings.get(`${exception}${type}`) ?? 0) + 1);
        if (exception === CLOSED) client = await connect(started.gateway, 'Shop');
      }
      await bystander.call('system_add_column_family', { cf_def: { keyspace: 'Shop', name: 'Afterwards' } });
      await bystander.call('batch_mutate', batchArgs('Afterwards', { k: [put('a', 'v')] }));
      expect(started.gateway.log.filter((line) => line.includes('inside the gateway'))).to.eql([]);
      await until('the closed connections are gone', () => started.gateway.stats().connections === 2);
      expect(started.gateway.stats()).to.include({ running: 0, bytesInFlight: 0 });
      return endings;
    }

    it('answers well-formed calls with any arguments, and has no internal error', async () => {
      const endings = await fuzz(validCall);
      expect([...endings.keys()])
        .to.include.members(['ok', 'InvalidRequestException', 'UnavailableException'])
        .and.not.include(CLOSED);
    });

    it('answers damaged calls or closes their connection, and serves the others', async () => {
      const endings = await fuzz(damagedCall);
      for (const ending of [
        'ok',
        'InvalidRequestException',
        'TApplicationException1',
        'TApplicationException7',
        CLOSED,
      ]) {
        expect(endings.get(ending), ending).to.be.above(runs / 200);
      }
    });
  });
});
