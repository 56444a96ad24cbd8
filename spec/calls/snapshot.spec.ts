import { expect } from 'chai';
import { Snapshots } from '../../lib/calls/snapshot.js';

describe('Snapshots', () => {
  const given = () => [Buffer.of(1), 7, new Uint8Array(40).fill(2), 'text', Buffer.of(), [Buffer.of(3)], null];
  const expected = [Buffer.of(1), 7, Buffer.alloc(40, 2), 'text', Buffer.of(), [Buffer.of(3)], null];

  for (const length of [0, 3, 7]) {
    it(`give ${length} values back as they were, whatever became of them, and as often as asked`, () => {
      const values = given().slice(0, length);
      const snapshots = new Snapshots([...values]);
      for (const value of values) value?.fill?.(9);
      expect([snapshots.unpack(), snapshots.unpack()]).to.deep.equal(Array(2).fill(expected.slice(0, length)));
    });
  }
});
