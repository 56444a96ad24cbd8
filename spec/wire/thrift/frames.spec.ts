import { expect } from 'chai';
import { ProtocolError, ResponseTooLargeError } from '../../../lib/errors/index.js';
import { FrameAssembler } from '../../../lib/wire/thrift/frames.js';

/** `describe_version`'s reply, as Cassandra 3.11.19 sends it. */
const FRAME = Buffer.from(
  '0000002a800100020000001064657363726962655f76657273696f6e000000010b00000000000632302e312e3000',
  'hex',
);
const PAYLOAD = FRAME.subarray(4);

const pushInto = (assembler, bytes) => assembler.push(bytes, bytes.length);
const push = (hex, limit = 100) => pushInto(new FrameAssembler('peer', limit), Buffer.from(hex, 'hex'));

describe('Assembling a frame', () => {
  it('gives the same payload however it is cut in three, frame after frame', () => {
    const assembler = new FrameAssembler('peer', 100);
    for (let first = 0; first < FRAME.length; first++) {
      for (let second = first; second < FRAME.length; second++) {
        const parts = [FRAME.subarray(0, first), FRAME.subarray(first, second), FRAME.subarray(second)];
        expect(parts.map((part) => pushInto(assembler, part))).to.deep.equal([undefined, undefined, PAYLOAD]);
      }
    }
  });

  it('gives memory that neither the chunk nor a later frame touches', () => {
    const assembler = new FrameAssembler('peer', 100);
    const chunk = Buffer.concat([FRAME, Buffer.from('left over')]);
    const payload = assembler.push(chunk, FRAME.length);
    assembler.push(chunk.fill(0xee, 4), FRAME.length);
    expect(payload).to.deep.equal(PAYLOAD);
  });

  it('gathers 32 MiB from 16 KiB chunks', () => {
    const assembler = new FrameAssembler('peer', 2 ** 25);
    const chunk = Buffer.alloc(16_384);
    let payload = pushInto(assembler, Buffer.from('02000000', 'hex'));
    for (let index = 0; index < 2048; index++) payload = pushInto(assembler, chunk.fill(index));
    expect([payload.length, payload[16_383], payload[16_384], payload.at(-1)]).to.deep.equal([2 ** 25, 0, 1, 255]);
  });

  it('refuses a length above the limit on seeing the header', () => {
    expect(push('00000064')).to.equal(undefined);
    expect(() => push('00000065')).to.throw(ResponseTooLargeError, /101 bytes.*limit is 100.*maxResponseSize/);
    expect(() => push('7fffffff')).to.throw(ResponseTooLargeError);
  });

  it('refuses a length that is negative or too short for a message', () => {
    for (const hex of ['ffffffff', 'fffffffc', '00000000', '0000000c']) expect(() => push(hex)).to.throw(ProtocolError);
  });

  it('refuses bytes beyond the frame', () => {
    expect(() => push(`${FRAME.toString('hex')}00`)).to.throw(ProtocolError, 'more than its reply');
  });

  it('names the protocol that it met instead', () => {
    expect(() => push('84000000')).to.throw(ProtocolError, 'CQL port');
    expect(() => push('15030300')).to.throw(ProtocolError, 'TLS');
    expect(() => push(Buffer.from('HTTP').toString('hex'))).to.throw(ProtocolError, 'HTTP');
  });
});
