// An application that does not know its back end: it changes a family by a seed, and reads it in every way.

import { expect } from 'chai';
import fc from 'fast-check';
import { InvalidArgumentError, Row, types } from 'teledamus';

const STEPS = 30;
const HOUR = 3_600;

/** The same seed makes the same changes, with the same timestamps. Those of a higher seed are later. */
export async function change(db, layout, seed, names = layout.names) {
  const dice = fc.array(fc.nat(999), { minLength: 5, maxLength: 5 });
  const mutator = db.mutator();
  for (const [step, roll] of fc.sample(fc.noBias(dice), { seed, numRuns: STEPS }).entries()) {
    const pick = (list, die) => list[roll[die] % list.length];
    const [key, name, subName] = [pick(layout.keys, 0), pick(names, 1), layout.subNames && pick(layout.subNames, 2)];
    const timestamp = seed * 1_000 + ((step * 7) % STEPS);
    if (layout.isCounter) increment(mutator, layout, key, name, subName, roll[3] - 500);
    else if (roll[3] % 5 > 0) write(mutator, layout, key, name, subName, timestamp, roll[4]);
    else remove(mutator, layout, key, name, subName, { timestamp }, roll[4]);
  }
  await mutator.execute('ONE');
}

function increment(mutator, { family }, key, name, subName, by) {
  if (subName === undefined) mutator.increment(family, key, name, by);
  else mutator.incrementSubColumn(family, key, name, subName, by);
}

function write(mutator, { family, spec }, key, name, subName, timestamp, die) {
  const value = spec.value === types.empty ? null : `v${die % 3}`;
  const options = { timestamp, ttl: die % 4 === 0 ? HOUR : undefined };
  if (subName === undefined) mutator.writeColumn(family, key, name, value, options);
  else mutator.writeSubColumn(family, key, name, subName, value, options);
}

function remove(mutator, layout, key, name, subName, options, die) {
  const { family, bounds, names } = layout;
  const bound = [...bounds, ...names][die % (bounds.length + names.length)];
  const side = ['start', 'startAfter', 'finish', 'finishBefore'][die % 4];
  if (die < 80) mutator.deleteRow(family, key, options);
  else if (die < 500) mutator.deleteSlice(family, key, { [side]: bound }, options);
  else if (subName !== undefined && die < 800) mutator.deleteSubColumn(family, key, name, subName, options);
  else mutator.deleteColumn(family, key, name, options);
}

function predicatesOver(names, bounds = []) {
  const all = [...bounds, ...names];
  const slices = all.flatMap((bound, at) => {
    const other = all[(at * 2 + 1) % all.length];
    return [
      { start: bound },
      { startAfter: bound, count: 2 },
      { finishBefore: bound },
      { start: bound, finish: other },
      { startAfter: other, finish: bound, count: 3 },
    ];
  });
  const directed = [{}, { count: 1 }, ...slices].flatMap((slice) => [slice, { ...slice, reversed: true }]);
  return [...directed, { names }, { names: names.slice(1, 2) }, { names: names.slice(-2) }];
}

function show(row, stamps) {
  return [...row].map(({ rawName, rawValue, value, timestamp, expiresAt }) => {
    if (value instanceof Row) return `${rawName.toString('hex')}[${show(value, stamps)}]`;
    const stamp = stamps ? `@${timestamp}${expiresAt ? ' expires' : ''}` : '';
    return `${rawName.toString('hex')}=${rawValue.toString('hex')}${stamp}`;
  });
}

function showAll(rows, stamps) {
  return [...rows].map((row) => `${String(row.key)}: ${show(row, stamps)}`);
}

/** All that the family holds, in bytes. */
export async function contents(db, { family, keys, subNames }) {
  return showAll(await db.selector()[`get${subNames ? 'Super' : ''}ColumnsFromRows`](family, keys, {}, 'ONE'), true);
}

/** Every answer, in bytes. The sub-columns of a super family that Thrift made have no timestamps over CQL. */
async function survey(db, layout, { family = layout.family, stamps = true }) {
  const showRows = (rows) => showAll(rows, stamps);
  const selector = db.selector();
  const answers = {};
  const note = async (question, answer) => {
    const label = JSON.stringify(question, (_, value) => (typeof value === 'bigint' ? String(value) : value));
    answers[label] = await answer.catch((error) => {
      if (!(error instanceof InvalidArgumentError)) throw error;
      return 'refused';
    });
  };

  const { keys, names, bounds, subNames, spec } = layout;
  const kind = subNames ? 'Super' : '';
  const read = (what, ...rest) => selector[`get${kind}${what}`](family, ...rest);
  for (const [at, predicate] of predicatesOver(names, bounds).entries()) {
    await note(['rows', predicate], read('ColumnsFromRows', keys, predicate, 'ONE').then(showRows));
    if (at % 7 > 0) continue;
    await note(['count', predicate], read('ColumnCount', keys[0], predicate, 'ONE'));
    await note(['range', predicate], read('ColumnsFromRange', {}, predicate, 'ONE', { pageSize: 2 }).then(showRows));
  }
  for (const reversed of [false, true]) {
    await note(['paged', reversed], read('ColumnsFromRows', keys, { reversed }, 'ONE', { pageSize: 1 }).then(showRows));
  }
  for (const predicate of subNames ? predicatesOver(subNames) : []) {
    await note(
      ['sub', predicate],
      selector.getSubColumnsFromRows(family, keys, names[1], predicate, 'ONE').then(showRows),
    );
  }
  for (const value of spec.indexes ? ['v0', 'v1', 'v2'] : []) {
    const where = [[spec.indexes[0], '=', value]];
    await note(['index', value], selector.getIndexedColumns(family, { where }, {}, 'ONE').then(showRows));
  }
  return answers;
}

/** Both clients give the same answers, and there is data for them to differ on. */
export async function expectAlike(db, reference, layout, options = {}) {
  const expected = await survey(reference, layout, { ...options, family: layout.family });
  expect(expected['["rows",{}]']).not.to.be.empty;
  const actual = await survey(db, layout, options);
  for (const question in expected) expect(actual[question], question).to.deep.equal(expected[question]);
}
