import { expect } from 'chai';
import { FingerprintSet } from '../../../lib/bulk/restore/fingerprint-set.js';
import { upTo } from '../support.js';

describe('FingerprintSet', () => {
  it('knows its texts and no others, in its file as in memory', () => {
    const set = new FingerprintSet(4);
    try {
      for (const n of upTo(12_000)) set.add(`text ${(2 * n) % 20_000}`);
      set.seal();
      expect(upTo(20_000).filter((n) => set.has(`text ${n}`) !== (n % 2 === 0))).to.eql([]);
    } finally {
      set.close();
    }
  });
});
