import { expect } from 'chai';
import { Ring } from '../../lib/cassandra/ring.js';
import { getPartitioner } from '../../lib/cassandra/tokens/partitioners.js';

describe('A ring', () => {
  it('finds the range that owns a token: by number or by bytes, and around the end of the ring', () => {
    const ringOf = (...ends: string[]) => ends.map((endToken) => ({ startToken: '', endToken, replicas: [] }));
    const owners = (name, ranges, tokens) => {
      const partitioner = getPartitioner(name);
      return tokens.map((token) => new Ring(partitioner, ranges).findRange(partitioner.parseToken(token))?.endToken);
    };
    expect(owners('Murmur3Partitioner', ringOf('-10', '9', '100'), ['-11', '9', '10', '101'])).to.eql([
      '-10',
      '9',
      '100',
      '-10',
    ]);
    expect(owners('ByteOrderedPartitioner', ringOf('1000', '20'), ['10', '11', '2000'])).to.eql(['1000', '20', '1000']);
  });
});
