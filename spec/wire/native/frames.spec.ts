import { expect } from 'chai';
import fc from 'fast-check';
import { CassandraError, ProtocolError } from '../../../lib/errors/index.js';
import { FrameParser } from '../../../lib/wire/native/frames.js';
import * as native from '../../support/native-protocol.js';

const MAX_SIZE = 1_000;

/** Feeds bytes to a parser in pieces, through one chunk that is overwritten as a socket's is. */
function parse(bytes: Buffer, cuts: number[] = []) {
  const seen = [];
  const parser = new FrameParser('peer', MAX_SIZE, {
    onFrame: ({ stream, opcode, body }) => seen.push({ stream, opcode, body }),
    onOversizedFrame: (stream, size) => seen.push({ stream, size }),
  });
  const ends = [...cuts.map((cut) => cut % (bytes.length + 1)).sort((a, b) => a - b), bytes.length];
  const chunk = Buffer.alloc(bytes.length + 16);
  ends.forEach((end, index) => parser.push(chunk.fill(0xee), bytes.copy(chunk, 0, ends[index - 1] ?? 0, end)));
  return seen;
}

const frames = fc.array(
  fc.record({
    stream: fc.integer({ min: -1, max: 0x7fff }),
    opcode: fc.constantFrom(native.ERROR, native.RESULT, native.EVENT),
    body: fc.uint8Array({ maxLength: 1_200, size: 'max' }).map((bytes) => Buffer.from(bytes)),
  }),
  { minLength: 1, maxLength: 4 },
);
const cuts = fc.array(fc.nat(), { maxLength: 12 });
const encode = (all) => Buffer.concat(all.map((each) => native.frame(each.stream, each)));
const toExpected = ({ stream, opcode, body }) =>
  body.length > MAX_SIZE ? { stream, size: body.length } : { stream, opcode, body };

describe('Parsing native frames', () => {
  it('gives the same frames however the bytes are cut, and skips those above the limit', () => {
    const check = (all, where) => void expect(parse(encode(all), where)).to.deep.equal(all.map(toExpected));
    fc.assert(fc.property(frames, cuts, check), { seed: 15, numRuns: 300 });
  });

  it('gives no part of a frame whose end is missing', () => {
    const check = (all, missing) => {
      const last = all.at(-1);
      fc.pre(last.body.length <= MAX_SIZE);
      const bytes = encode(all).subarray(0, -1 - (missing % (last.body.length + 9)));
      expect(parse(bytes)).to.deep.equal(all.slice(0, -1).map(toExpected));
    };
    fc.assert(fc.property(frames, fc.nat(), check), { seed: 15, numRuns: 300 });
  });

  it('meets damaged headers with a typed error, or with frames that are within the limit', () => {
    const damage = fc.array(fc.tuple(fc.nat(3), fc.nat(8), fc.nat(255)), { minLength: 1, maxLength: 3 });
    const endings = { refused: 0, parsed: 0 };
    const check = (all, changes, where) => {
      const encoded = all.map((each) => encode([each]));
      for (const [index, at, byte] of changes) encoded[index % all.length][at] = byte;
      const bytes = Buffer.concat(encoded);
      let seen;
      try {
        seen = parse(bytes, where);
      } catch (error) {
        endings.refused++;
        return void expect(error).to.be.instanceOf(CassandraError);
      }
      endings.parsed++;
      expect(seen.length).to.be.at.most(bytes.length / 9);
      for (const { body } of seen) expect(body?.length ?? 0).to.be.at.most(MAX_SIZE);
    };
    fc.assert(fc.property(frames, damage, cuts, check), { seed: 15, numRuns: 1_000 });
    expect(Math.min(endings.refused, endings.parsed)).to.be.above(100);
  });

  it('takes no memory for a length above the limit', () => {
    const before = process.memoryUsage().arrayBuffers;
    expect(parse(Buffer.from('84000001087fffffff00', 'hex'))).to.deep.equal([{ stream: 1, size: 2 ** 31 - 1 }]);
    expect(process.memoryUsage().arrayBuffers - before).to.be.below(2 ** 20);
  });

  it('refuses a negative length, compression that it never asked for, and other protocols', () => {
    const parseHex = (hex) => () => parse(Buffer.from(hex, 'hex'));
    expect(parseHex('8400000108ffffffff')).to.throw(ProtocolError, 'malformed header');
    expect(parseHex('840100010800000000')).to.throw(ProtocolError, 'malformed header');
    expect(parseHex('15030300')).to.throw(ProtocolError, 'TLS');
    expect(parseHex('48545450')).to.throw(ProtocolError, 'no frame of the native protocol');
  });
});
