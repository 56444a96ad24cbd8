import { expect } from 'chai';
import { ProtocolError } from '../../lib/errors/index.js';
import { Reader } from '../../lib/wire/reader.js';
import { I32, LIST, MAP, STRING, STRUCT } from '../../lib/wire/runtime.js';

const readerOf = (hex) => new Reader(Buffer.from(hex.replaceAll(' ', ''), 'hex'));
const readI32 = (reader) => reader.readI32();

describe('Reader', () => {
  it('reads signed big-endian numbers and UTF-8', () => {
    const reader = readerOf('80 fffe 80000000 8000000000000001 bff8000000000000 00000002 c3b8');
    const numbers = [reader.readByte(), reader.readI16(), reader.readI32(), reader.readI64(), reader.readDouble()];
    expect(numbers).to.deep.equal([-128, -2, -(2 ** 31), 1n - 2n ** 63n, -1.5]);
    expect(reader.readString()).to.equal('ø');
  });

  it('stops at its end although the buffer goes on', () => {
    for (const read of ['readByte', 'readI16', 'readI32', 'readI64', 'readDouble', 'readBinary', 'readTag']) {
      expect(() => new Reader(Buffer.alloc(32), 4, 4)[read](), read).to.throw(ProtocolError);
    }
  });

  it('refuses lengths and counts that the bytes left cannot hold', () => {
    for (const size of ['7fffffff', 'ffffffff', '00000005']) {
      expect(() => readerOf(`${size} 00000000`).readBinary()).to.throw(ProtocolError);
      expect(() => readerOf(`08 ${size} 00000000`).readList(I32, expect.fail)).to.throw(ProtocolError);
      expect(() => readerOf(`0808 ${size} 00000000`).readPairs(I32, I32, expect.fail, expect.fail)).to.throw(
        ProtocolError,
      );
      expect(() => readerOf(`0c ${size} 00000000`).skip(LIST)).to.throw(ProtocolError);
      expect(() => readerOf(`0c0c ${size} 00000000`).skip(MAP)).to.throw(ProtocolError);
    }
  });

  it('refuses elements of another type than expected', () => {
    expect(() => readerOf('0b 00000001 00000000').readList(I32, readI32)).to.throw(ProtocolError, 'wrong type');
    const map = readerOf('0808 00000001 00000000 00000000');
    expect(() => map.readPairs(STRING, I32, readI32, readI32)).to.throw(ProtocolError, 'wrong type');
  });

  it('refuses to skip an unknown type, which would have no length', () => {
    expect(() => readerOf('01 00000002 0000').skip(LIST)).to.throw(ProtocolError, 'no Thrift type');
  });

  it('refuses deep nesting before the call stack does', () => {
    expect(() => readerOf('0c0001'.repeat(100_000)).skip(STRUCT)).to.throw(ProtocolError, 'nested');
    expect(() => readerOf('0f00000001'.repeat(100_000)).skip(LIST)).to.throw(ProtocolError, 'nested');
  });
});
