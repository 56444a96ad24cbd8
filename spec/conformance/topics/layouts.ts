import { expect } from 'chai';
import { toArray } from '../../support/outcomes.js';
import { LAYOUTS } from '../layouts.js';
import { Sample } from '../sample.js';
import { keyed, once, pagesOf, pairs } from '../support.js';
import type { Workspace } from '../target.js';

function reading(sample: Sample) {
  const { name, at, read } = sample;
  const row = once(() => sample.write());
  const slices = (): [object, number[]][] => [
    [{}, [0, 1, 2, 3, 4, 5]],
    [{ count: 2 }, [0, 1]],
    [{ count: 0 }, []],
    [{ start: name(1), finish: name(4) }, [1, 2, 3, 4]],
    [{ startAfter: name(1), finishBefore: name(4) }, [2, 3]],
    [{ startAfter: name(3), count: 1 }, [4]],
    [{ startAfter: name(3), finishBefore: name(4) }, []],
    [{ start: name(3), finish: name(3) }, [3]],
    [{ reversed: true }, [5, 4, 3, 2, 1, 0]],
    [{ reversed: true, count: 1 }, [5]],
    [{ reversed: true, start: name(4), finish: name(1), count: 3 }, [4, 3, 2]],
    [{ reversed: true, startAfter: name(4), finishBefore: name(1) }, [3, 2]],
    [{ names: [name(4), name(0), name(4), name(3)] }, [0, 3, 4]],
  ];

  it('reads and counts slices and names in the order of the comparator', async () => {
    const key = await row();
    for (const [predicate, places] of slices()) {
      const found = await Promise.all([read(key, predicate), sample.family.getCount(key, predicate)]);
      expect(found, Object.keys(predicate).join()).to.eql([at(...places), places.length]);
    }
  });

  it('gives each column once at any page size, in both directions', async () => {
    const key = await row();
    for (const pageSize of [1, 2, 6]) {
      expect(await read(key, { pageSize })).to.eql(at(0, 1, 2, 3, 4, 5));
      expect(pairs(await toArray(sample.family.iterate(key, { pageSize, reversed: true })))).to.eql(
        at(5, 4, 3, 2, 1, 0),
      );
    }
    const pages = await pagesOf((cursor) => sample.family.getPage(key, { count: 3, cursor }));
    expect(pages).to.eql([at(0, 1, 2), at(3, 4, 5)]);
  });

  it('reads one column, several rows and a range of rows', async () => {
    const [key, other] = [await row(), await sample.write(at(1))];
    const { family } = sample;
    expect(pairs([await family.getColumn(key, name(2))])).to.eql(at(2));
    expect(await family.getColumn(other, name(2))).to.equal(undefined);
    const rows = await family.multiget([other, sample.key(), key], { reversed: true, count: 2 });
    expect(keyed(rows)).to.eql([
      [other, at(1)],
      [key, at(5, 4)],
    ]);
    const range = family.getRange({ startKey: key, limit: 1, columns: { start: name(1) }, columnPageSize: 2 });
    expect(keyed(await toArray(range))).to.eql([[key, at(1, 2, 3, 4, 5)]]);
  });
}

function deleting(sample: Sample) {
  const { name, at, read } = sample;

  it('deletes columns by name, and then the row', async () => {
    const key = await sample.write();
    await sample.family.removeColumns(key, [name(3), name(0)]);
    expect(await read(key)).to.eql(at(1, 2, 4, 5));
    await sample.family.removeRow(key);
    expect(await read(key)).to.eql([]);
  });

  it('deletes slices with inclusive, exclusive and open bounds', async () => {
    const deletions: [object, number[]][] = [
      [{ start: name(1), finish: name(3) }, [0, 4, 5]],
      [{ startAfter: name(1), finishBefore: name(4) }, [0, 1, 4, 5]],
      [{ finish: name(1) }, [2, 3, 4, 5]],
    ];
    for (const [bounds, left] of deletions) {
      const key = await sample.write();
      await sample.family.removeSlice(key, bounds);
      expect(await read(key), Object.keys(bounds).join()).to.eql(at(...left));
    }
  });

  it('deletes a slice up to the end of the row', async () => {
    const key = await sample.write();
    await sample.family.removeSlice(key, { start: name(3) });
    expect(await read(key)).to.eql(at(0, 1, 2));
  });
}

export function layouts(work: Workspace) {
  for (const [title, layout] of Object.entries(LAYOUTS)) {
    for (const [way, family] of [
      ['definition', layout.family],
      ['name', layout.family.name],
    ]) {
      describe(`the ${title} layout, by ${way},`, () => {
        const sample = new Sample(work, layout, family);
        reading(sample);
        deleting(sample);
      });
    }
  }
}
