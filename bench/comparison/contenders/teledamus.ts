import { type ClientOptions, connect, defineFamily, type Row, types } from 'teledamus';
import { urlOf } from '../../support/stage.js';
import type { Caller, Contender } from '../contender.js';
import { type DataKind, type Datum, familiesOf, touch } from '../data.js';

/** Typed as bytes, which take strings too, so that one piece of code serves both kinds. */
export function familyOf(name: string, kind: DataKind) {
  const type = (kind === 'text' ? types.utf8 : types.bytes) as typeof types.bytes;
  return defineFamily(name, { key: type, name: type, value: type });
}

function digestOf(row: Row<Datum, Datum, Datum>): number {
  let digest = 0;
  for (const { name, value } of row) digest = touch(digest, name, value);
  return digest;
}

export function teledamus(scheme: 'thrift' | 'cql', options: ClientOptions = {}): Contender {
  return async ({ place, kind }) => {
    const db = await connect(urlOf(place, scheme), options);
    const read = familyOf(familiesOf(kind).read, kind);
    const written = familyOf(familiesOf(kind).written, kind);
    const selector = db.selector();
    const caller: Caller = {
      writeColumn: (key, name, value) => db.mutator().writeColumn(written, key, name, value).execute('ONE'),
      writeRows(rows) {
        const mutator = db.mutator();
        for (const [key, columns] of rows) mutator.writeColumns(written, key, columns);
        return mutator.execute('ONE');
      },
      readRow: (key, count) => selector.getColumnsFromRow(read, key, { count }, 'ONE').then(digestOf),
      async readRows(keys, count) {
        let sum = 0;
        for (const row of await selector.getColumnsFromRows(read, keys, { count }, 'ONE')) sum += digestOf(row);
        return sum;
      },
    };
    return () => caller;
  };
}
