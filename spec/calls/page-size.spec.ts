import { performance } from 'node:perf_hooks';
import { mock } from 'node:test';
import { expect } from 'chai';
import { ReadTimeoutError } from 'teledamus';
import { PageSizer } from '../../lib/calls/page-size.js';

describe('a page sizer', () => {
  let now;
  beforeEach(() => {
    now = 0;
    mock.method(performance, 'now', () => now);
  });
  afterEach(() => mock.restoreAll());

  /** The sizes asked for in reading some full pages of small items. `serve` gives a page's milliseconds, or throws. */
  async function listSizes(pages, serve) {
    const sizer = new PageSizer({ first: 2, max: 2_000 });
    const call: any = { timeout: 30_000, deadline: Infinity };
    const sizes = [];
    const fetchPage = async (size) => {
      sizes.push(size);
      now += serve(size, sizes.length);
    };
    const measure = (_page, size) => ({ items: size, cells: size, bytes: size, isFull: true });
    for (let page = 0; page < pages; page++) await sizer.fetch(Infinity, call, fetchPage, measure);
    return sizes;
  }

  const timeOut = () => {
    throw new ReadTimeoutError('too slow');
  };

  it('grows as fast on a slow link as on a quick one', async () => {
    for (const roundTrip of [1, 700]) {
      expect(await listSizes(6, () => roundTrip)).to.eql([2, 8, 32, 128, 512, 2_000]);
    }
  });

  it('stops growing where the items of a page take a second', async () => {
    const sizes = await listSizes(8, (size) => 5 + size * 10);
    expect(sizes.at(-1)).to.be.within(95, 110);
  });

  it('is soon back at full size after one timeout', async () => {
    const sizes = await listSizes(8, (_size, request) => (request === 2 ? timeOut() : 1));
    expect(sizes).to.eql([2, 8, 1, 4, 9, 36, 144, 576, 2_000]);
  });

  it('stays mostly below a size that keeps failing', async () => {
    const sizes = await listSizes(100, (size) => (size > 100 ? timeOut() : 1));
    expect(sizes.filter((size) => size > 100).length).to.be.within(2, 15);
  });
});
