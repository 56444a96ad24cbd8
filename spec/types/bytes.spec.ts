import { expect } from 'chai';
import { viewBytes } from '../../lib/types/bytes.js';

describe('viewBytes', () => {
  it('shows the array that it is given, although others of the same or another memory came before', () => {
    const memory = Buffer.from('abcdefgh');
    const large = Buffer.alloc(2 ** 21, 'xyz');
    const arrays = [memory, memory.subarray(4), memory.subarray(4), large.subarray(1), memory, Buffer.from('123')];
    const views = arrays.map((bytes) => viewBytes(bytes, 1, 3));
    expect(views.map(String)).to.deep.equal(['bc', 'fg', 'fg', 'zx', 'bc', '23']);
    memory.write('B', 1);
    expect(String(views[0])).to.equal('Bc');
  });
});
