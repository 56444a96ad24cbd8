import { expect } from 'chai';
import { BoundCells } from '../../../../lib/backends/cql/protocol/bound-cells.js';
import { BoundList, joinBodies } from '../../../../lib/backends/cql/protocol/bound-list.js';
import { writeBatch } from '../../../../lib/backends/cql/protocol/frames.js';
import { CellList } from '../../../../lib/model/cell-list.js';
import { Writer } from '../../../../lib/wire/writer.js';

const bound = (...values) => ({ statement: {}, values });
function bodyOf(list, ...ids) {
  const writer = new Writer();
  writeBatch(
    writer,
    'unlogged',
    new Map(ids.map((id, at) => [list.statements[at], typeof id === 'string' ? id : Buffer.of(id)])),
    list,
    { consistency: 'QUORUM' },
  );
  return writer.written().toString('hex');
}
const hex = (text) => text.replaceAll(/\s/g, '');

// The expected bytes follow section 4.1.7 of the native protocol's specification, version 4.
describe('A BoundList', () => {
  it('names a statement that is not prepared by its text', () => {
    expect(bodyOf(new BoundList([bound(), bound(60)]), 'ab', 0xbb)).to.equal(
      hex('01 0002  00 00000002 6162 0000  01 0001 bb 0001 00000004 0000003c  0004 00'),
    );
  });

  it('becomes the body of a BATCH frame', () => {
    const list = new BoundList([bound(Buffer.from('k'), -2n, 60), bound(null, undefined, Buffer.of())]);
    expect(bodyOf(list, 0xaa, 0xbb)).to.equal(
      hex(`01 0002
        01 0001 aa 0003 00000001 6b 00000008 fffffffffffffffe 00000004 0000003c
        01 0001 bb 0003 ffffffff fffffffe 00000000
        0004 00`),
    );
  });

  it('binds packed cells as timestamp, TTL, value, key and name', () => {
    const cells = CellList.from([
      { name: Buffer.from('n'), value: Buffer.of(), timestamp: -2n, ttl: undefined },
      { name: Buffer.from('no'), value: Buffer.alloc(300, 3), timestamp: 7n, ttl: 0 },
    ]);
    expect(bodyOf(new BoundCells({}, Buffer.from('k'), cells), 0xaa)).to.equal(
      hex(`01 0002
        01 0001 aa 0005 00000008 fffffffffffffffe fffffffe 00000000 00000001 6b 00000001 6e
        01 0001 aa 0005 00000008 0000000000000007 00000004 00000000 0000012c ${'03'.repeat(300)} 00000001 6b 00000002 6e6f
        0004 00`),
    );
  });

  it('is joined with others into one batch', () => {
    const joined = joinBodies([new BoundList([bound(), bound(1)]), new BoundList([bound(2)])]);
    expect(bodyOf(joined, 0xaa, 0xbb, 0xcc)).to.equal(
      hex('01 0003  01 0001 aa 0000  01 0001 bb 0001 00000004 00000001  01 0001 cc 0001 00000004 00000002  0004 00'),
    );
  });

  it('keeps its values, for any number of attempts, while other lists make their store grow', () => {
    const store = new Writer(16);
    const value = Buffer.of(1);
    const first = new BoundList([bound(value)], store);
    value[0] = 2;
    const second = new BoundList([bound(Buffer.alloc(300, 3))], store);
    const expected = hex('01 0001  01 0001 aa 0001 00000001 01  0004 00');
    expect([bodyOf(first, 0xaa), bodyOf(first, 0xaa)]).to.deep.equal([expected, expected]);
    expect(bodyOf(second, 0xbb)).to.equal(hex(`01 0001  01 0001 bb 0001 0000012c ${'03'.repeat(300)}  0004 00`));
  });
});
