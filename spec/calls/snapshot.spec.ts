import { expect } from 'chai';
import { snapshot } from '../../lib/calls/snapshot.js';

describe('A snapshot', () => {
  it('keeps values as they were, whatever becomes of them', () => {
    const values = [Buffer.of(1), 7, new Uint8Array(40).fill(2), 'text', Buffer.of(), [Buffer.of(3)], null];
    const kept = snapshot(values);
    for (const value of values) value?.fill?.(9);
    expect(kept).to.deep.equal([Buffer.of(1), 7, Buffer.alloc(40, 2), 'text', Buffer.of(), [Buffer.of(3)], null]);
  });
});
