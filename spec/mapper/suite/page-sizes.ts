import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { expect } from 'chai';
import { connect, types } from 'teledamus';
import { defineModel, repository } from 'teledamus/mapper';
import { callsDuring, QUORUM, synced } from '../support.js';

const MIB = 2 ** 20;

/** Queries that were given no `pageSize`. */
export function describePageSizes(on) {
  const defineFiles = () =>
    defineModel('files', {
      fields: { folder: types.utf8, number: types.int, data: types.bytes },
      storage: on.storage,
      partitionKey: ['folder'],
      clusteringKey: ['number'],
    });
  const numbersUpTo = (length) => Array.from({ length }, (_, number) => number);
  const numbersOf = (files) => files.map(({ number }) => number);

  /** Runs `work` on a new client that refuses larger replies, and gives the codes of the calls that failed meanwhile. */
  async function failuresUnder(maxResponseSize: number, work: (files) => Promise<unknown>): Promise<string[]> {
    await using db = await connect(on.url, { maxResponseSize });
    const codes: string[] = [];
    const record = ({ error }: any) => codes.push(error.code);
    subscribe('tracing:teledamus:call:error', record);
    try {
      await work(repository(db, defineFiles(), QUORUM));
    } finally {
      unsubscribe('tracing:teledamus:call:error', record);
    }
    return codes;
  }

  describe('the size of a page', () => {
    before(async () => {
      const batch = (await synced(on.db, defineFiles())).batch();
      for (const number of numbersUpTo(16)) batch.create({ folder: 'large', number, data: Buffer.alloc(MIB / 2) });
      for (const number of numbersUpTo(300)) batch.create({ folder: 'small', number, data: 'x' });
      await batch.execute();
    });

    it('grows over small objects, and is remembered for the next query', async () => {
      const small = repository(on.db, defineFiles(), QUORUM).where({ folder: 'small' });
      const read = async () => expect(numbersOf(await small.toArray())).to.deep.equal(numbersUpTo(300));
      const first = await callsDuring(read);
      expect(first.length).to.be.within(3, 40);
      expect((await callsDuring(read)).length).to.be.below(first.length - 1);
    });

    it('keeps a reply to a few megabytes over large objects', async () => {
      const failures = await failuresUnder(4 * MIB, async (files) => {
        const large = files.where({ folder: 'large' });
        expect(numbersOf(await large.toArray())).to.deep.equal(numbersUpTo(16));
        expect(numbersOf(await large.in('number', numbersUpTo(16)).toArray())).to.deep.equal(numbersUpTo(16));
      });
      expect(failures).to.deep.equal([]);
    });

    it('shrinks when a reply is too large, as a request for many keys does', () =>
      // A page of a family has up to three columns more than it gives, to find its start and its end.
      failuresUnder((on.storage === 'table' ? 1.75 : 2.25) * MIB, async (files) => {
        expect(await files.all().toArray()).to.have.length(316);
        const keys = numbersUpTo(8).map((number) => ({ folder: 'large', number }));
        expect(numbersOf(await files.findMany(keys))).to.deep.equal(numbersUpTo(8));
      }));
  });
}
