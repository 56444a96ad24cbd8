// An operation is a method of ColumnFamily or SuperColumnFamily and its arguments, with a row's number for its key.

import fc from 'fast-check';
import { optional, row, small, some, stamp, timestamp, type Vocabulary } from './vocabulary.js';

export type Operation = [method: string, ...args: any[]];

const call = (method: string, ...args: fc.Arbitrary<unknown>[]) =>
  fc.tuple(fc.constant(method), ...args) as fc.Arbitrary<Operation>;
const paged = (options: fc.Arbitrary<object>) =>
  fc.tuple(options, small).map(([given, pageSize]) => ({ ...given, pageSize }));
const weighted = <T>(weight: number, arbitrary: fc.Arbitrary<T>) => ({ weight, arbitrary });

function write({ isSuper, isCounter, names, subNames, cell }: Vocabulary) {
  if (isCounter)
    return call('add', row, names.one, ...(isSuper ? [subNames.one] : []), fc.integer({ min: -3, max: 3 }));
  const columns = some(
    fc.tuple(cell, stamp).map(([pair, options]) => [...pair, options]),
    6,
  );
  return call('insert', row, isSuper ? some(fc.tuple(names.one, columns)) : columns);
}

function deletion({ isSuper, isCounter, names, subNames }: Vocabulary) {
  const options = fc.record(isCounter ? {} : { timestamp });
  const bounds = names.bounds().filter((given) => Object.keys(given).length > 0);
  return fc.oneof(
    weighted(1, call('removeRow', row, options)),
    weighted(2, call('removeColumns', row, some(names.one, 2), options)),
    weighted(4, call('removeSlice', row, bounds, options)),
    weighted(isSuper ? 3 : 0, call('removeSubColumns', row, names.one, some(subNames.one), options)),
  );
}

function rangeRead({ isSuper, isCounter, indexes, names, cell }: Vocabulary) {
  const operator = fc.constantFrom('=', '<', '<=', '>', '>=');
  const condition = fc.tuple(cell, operator).map(([[name, value], sign]) => [name, sign, value]);
  const fields = {
    limit: fc.integer({ min: 1, max: 4 }),
    keysOnly: fc.boolean(),
    columns: names.predicate,
    columnPageSize: small,
  };
  const where = isSuper || isCounter ? fc.constant(undefined) : optional(some(condition, 2));
  const range = call('getRange', row, paged(fc.record({ ...fields, where })));
  if (indexes.length === 0) return range;
  const indexed = cell.filter(([name]) => indexes.includes(name)).map(([name, value]) => [name, '=', value]);
  const conditions = fc.tuple(indexed, fc.array(condition, { maxLength: 1 })).map(([first, rest]) => [first, ...rest]);
  return fc.oneof(range, call('getIndexedSlices', row, conditions, paged(fc.record(fields))));
}

function read(vocabulary: Vocabulary) {
  const { isSuper, names, subNames } = vocabulary;
  const [options, subOptions] = [paged(names.predicate), paged(subNames.predicate)];
  const ofSubColumns = [
    call('getSuperColumn', row, names.one, subOptions),
    call('getSubColumnCount', row, names.one, subOptions),
    call('multigetSuperColumn', some(row), names.one, subOptions),
  ];
  return fc.oneof(
    ...['get', 'getCount', 'iterate'].map((method) => call(method, row, options)),
    ...['multiget', 'multigetCount'].map((method) => call(method, some(row), options)),
    call('getColumn', row, names.one),
    call('getPage', row, names.slice),
    rangeRead(vocabulary),
    ...(isSuper ? ofSubColumns : []),
  );
}

/** Begins with writes, so that there is something to delete and to read. */
export function histories(vocabulary: Vocabulary): fc.Arbitrary<Operation[]> {
  const { isSuper, isCounter, cell } = vocabulary;
  const change = fc.oneof(write(vocabulary), deletion(vocabulary));
  const operation = fc.oneof(
    weighted(3, write(vocabulary)),
    weighted(2, deletion(vocabulary)),
    weighted(isCounter ? 0 : 2, call('batch', some(change))),
    weighted(isCounter || isSuper ? 0 : 1, call('compareAndSet', row, some(cell, 2), some(cell, 2))),
    weighted(10, read(vocabulary)),
  );
  const writes = fc.array(write(vocabulary), { maxLength: isCounter ? 20 : 5, size: 'max' });
  return fc.tuple(writes, fc.array(operation, { maxLength: 30, size: 'max' })).map((parts) => parts.flat());
}
