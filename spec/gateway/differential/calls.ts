// Makes random calls on a family: mostly valid ones, and about one in five with something wrong. It keeps clear of the
// differences that `differences.ts` shows one by one.

import fc from 'fast-check';
import { ConsistencyLevel } from '../../../gen-thrift/index.js';
import { getPartitioner } from '../../../lib/cassandra/tokens/partitioners.js';
import { types } from '../../../lib/index.js';
import { bytes, microseconds, NONE, ONE, SERIAL, slice } from '../support.js';

const partitioner = getPartitioner('Murmur3Partitioner');
const TOO_LONG = Buffer.alloc(65_536, 'a');

export class CallMaker {
  readonly #family;
  readonly #numbers: Iterator<number>;
  readonly #start = microseconds();
  #step = 0n;
  #untied = 0n;
  #isFlawedAt = -1n;

  constructor(family, seed: number, count: number) {
    this.#family = family;
    this.#numbers = fc.sample(fc.noBias(fc.nat(2 ** 30)), { seed, numRuns: 200 * count }).values();
  }

  /** A method's name and its arguments. */
  next(writesOnly = false): [string, any] {
    const { isCounter, subNames, declared } = this.#family;
    const writes = isCounter
      ? ['add', 'add', 'batch_mutate', 'batch_mutate']
      : ['insert', 'insert', 'batch_mutate', 'batch_mutate', 'atomic_batch_mutate', 'remove'];
    const reads = [
      'get',
      'get_slice',
      'get_slice',
      'get_count',
      'multiget_slice',
      'multiget_count',
      'get_range_slices',
      'get_range_slices',
    ];
    if (!subNames) reads.push('get_multi_slice');
    reads.push(...(declared.length > 0 ? ['get_indexed_slices', 'get_indexed_slices'] : ['get_paged_slice']));
    const unsuited = isCounter
      ? ['insert', 'remove', 'cas', 'atomic_batch_mutate']
      : ['add', 'remove_counter', 'get_indexed_slices', ...(subNames ? ['cas', 'get_multi_slice'] : [])];
    const suited = writesOnly || this.#chance(0.4) ? writes : reads;
    const method = this.#pick(this.#chance(0.03) ? unsuited : suited);
    this.#step++;
    return [method, this[method]()];
  }

  get() {
    return { key: this.#key(), column_path: this.#path(), consistency_level: this.#level() };
  }

  get_slice() {
    return { key: this.#key(), ...this.#selection() };
  }

  /** Cassandra 3.11 checks little in the count of a slice, and fails to cap one of sub-columns. */
  get_count() {
    const args = this.get_slice();
    if (args.column_parent.super_column && args.predicate.slice_range) args.predicate.slice_range.count = 100;
    return this.#isFlawed ? { ...args, predicate: { column_names: [this.#family.names.good[0]] } } : args;
  }

  multiget_slice() {
    return { keys: this.#some(1, 4, () => this.#key()), ...this.#selection() };
  }

  multiget_count() {
    return this.multiget_slice();
  }

  get_multi_slice() {
    const { names } = this.#family;
    const reversed = false;
    const bound = () => (this.#chance(0.8) ? this.#pick(names.good) : undefined);
    const column_slices = this.#some(0, 3, () => this.#order({ start: bound(), finish: bound() }, names, reversed));
    const column_parent = { column_family: this.#family.name };
    return { request: { key: this.#key(), column_parent, column_slices, reversed, count: this.#pick([1, 2, 3, 100]) } };
  }

  get_range_slices() {
    const row_filter =
      ['Texts', 'Declared'].includes(this.#family.name) && this.#chance(0.5)
        ? this.#some(1, 2, () => this.#condition())
        : undefined;
    const selection = this.#selection();
    const predicate = this.#chance(0.15) ? slice(0) : selection.predicate;
    return {
      ...selection,
      predicate: this.#including(row_filter, predicate),
      range: { ...this.#keyRange(), row_filter },
    };
  }

  get_paged_slice() {
    const start_column = this.#pick(this.#family.names.good);
    return { column_family: this.#family.name, range: this.#keyRange(), start_column, consistency_level: ONE };
  }

  get_indexed_slices() {
    const indexed = this.#family.declared.filter((each) => each.indexed);
    const first = indexed.length > 0 && !this.#flaw() ? [this.#condition(this.#pick(indexed).name, 0)] : [];
    const expressions = [...first, ...this.#some(0, 1, () => this.#condition(undefined, 2))];
    const { predicate, ...others } = this.#selection();
    const index_clause = {
      expressions,
      start_key: this.#chance(0.7) ? NONE : this.#pick(this.#family.keys.good),
      count: this.#pick([1, 2, 100]),
    };
    return { ...others, index_clause, column_predicate: this.#including(expressions, predicate) };
  }

  insert() {
    return {
      key: this.#key(),
      column_parent: this.#parent(true),
      column: this.#column(),
      consistency_level: this.#level(),
    };
  }

  add() {
    return { ...this.insert(), column: this.#counter() };
  }

  remove() {
    const column_path = this.#chance(0.15) ? { column_family: this.#familyName() } : this.#path();
    return { key: this.#key(), column_path, timestamp: this.#timestamp(), consistency_level: this.#level() };
  }

  remove_counter() {
    const { column_path: path, ...others } = this.remove();
    return { ...others, path };
  }

  batch_mutate() {
    const keys = new Set(this.#some(0, 3, () => this.#key()));
    const mutation_map = [...keys].map((key) => [
      key,
      [[this.#familyName(), this.#some(0, 4, () => this.#mutation())]],
    ]);
    return { mutation_map, consistency_level: this.#level() };
  }

  atomic_batch_mutate() {
    return this.batch_mutate();
  }

  cas() {
    const distinct = (columns) => [...new Map(columns.map((each) => [each.name, each])).values()];
    const expected = distinct(this.#some(0, 1, () => this.#goodColumn(2)));
    const updates = distinct(this.#some(0, 2, () => (this.#flaw() ? this.#column() : this.#goodColumn(2))));
    const levels = {
      serial_consistency_level: this.#flaw() ? ONE : SERIAL,
      commit_consistency_level: this.#flaw() ? SERIAL : ONE,
    };
    return { key: this.#key(), column_family: this.#familyName(), expected, updates, ...levels };
  }

  get #isFlawed(): boolean {
    return this.#isFlawedAt === this.#step;
  }

  #chance(probability: number): boolean {
    return this.#numbers.next().value / 2 ** 30 < probability;
  }

  /** Whether to put something wrong here. */
  #flaw(): boolean {
    const isFlawed = this.#chance(0.02);
    if (isFlawed) this.#isFlawedAt = this.#step;
    return isFlawed;
  }

  #pick(list: readonly any[]) {
    return list[this.#numbers.next().value % list.length];
  }

  #some(min: number, max: number, make: () => any) {
    return Array.from({ length: min + (this.#numbers.next().value % (max - min + 1)) }, make);
  }

  #bytesOf(kind) {
    return this.#pick(this.#flaw() ? [NONE, TOO_LONG, ...kind.bad] : kind.good);
  }

  #key() {
    return this.#bytesOf(this.#family.keys);
  }

  #level() {
    const { ANY, QUORUM, ALL, LOCAL_ONE, TWO } = ConsistencyLevel;
    return this.#pick(this.#flaw() ? [ANY, TWO, SERIAL] : [ONE, QUORUM, ALL, LOCAL_ONE]);
  }

  #familyName() {
    return this.#flaw() ? this.#pick(['Missing', '', 'no such', this.#family.name.toLowerCase()]) : this.#family.name;
  }

  /** Close together, so that they tie and arrive out of order. */
  #timestamp() {
    return this.#start + 100n * (this.#step / 4n + BigInt(this.#pick([-3, -1, 0, 0, 1])));
  }

  #parent(needsSuper: boolean) {
    const { subNames, names } = this.#family;
    const hasSuper = this.#flaw() ? !subNames : subNames && (needsSuper || this.#chance(0.5));
    return { column_family: this.#familyName(), super_column: hasSuper ? this.#bytesOf(names) : undefined };
  }

  #path() {
    const { subNames, names } = this.#family;
    const hasColumn = subNames ? this.#chance(0.6) : !this.#flaw();
    return { ...this.#parent(true), column: hasColumn ? this.#bytesOf(subNames ?? names) : undefined };
  }

  /** Puts two bounds in the order of travel, but for a flaw. */
  #order(range, kind, reversed: boolean) {
    const { start, finish } = range;
    if (!start?.length || !finish?.length) return range;
    const isBackwards = types.parse(kind.type).compare(start, finish) > 0 !== reversed;
    return isBackwards === this.#flaw() ? range : { start: finish, finish: start };
  }

  #predicate(kind, mayReverse: boolean): any {
    if (this.#flaw())
      return this.#pick([
        {},
        { column_names: [], slice_range: { start: NONE, finish: NONE, reversed: false, count: 1 } },
      ]);
    if (this.#chance(0.3)) return { column_names: this.#some(0, 4, () => this.#bytesOf(kind)) };
    const bound = () => (this.#chance(0.45) ? NONE : this.#bytesOf({ ...kind, good: kind.bounds ?? kind.good }));
    const reversed = mayReverse && this.#chance(0.35);
    const count = this.#flaw() ? -1 : this.#pick([1, 1, 2, 3, 100, 100, 2 ** 31 - 1]);
    return { slice_range: { ...this.#order({ start: bound(), finish: bound() }, kind, reversed), reversed, count } };
  }

  #selection() {
    const column_parent = this.#parent(false);
    const { subNames, names, declared, isCounter } = this.#family;
    const mayReverse = declared.length === 0 && !(isCounter && subNames && !column_parent.super_column);
    return {
      column_parent,
      predicate: this.#predicate((column_parent.super_column && subNames) || names, mayReverse),
      consistency_level: this.#level(),
    };
  }

  /** Cassandra 3.11 applies a condition only to the columns that the predicate selects. */
  #including(conditions, predicate) {
    if (!conditions) return predicate;
    return predicate.column_names
      ? { ...predicate, column_names: [...predicate.column_names, ...conditions.map((each) => each.column_name)] }
      : slice();
  }

  #valuesOf(name: Buffer) {
    return this.#family.declared.find((each) => each.name.equals(name))?.kind ?? this.#family.values;
  }

  #condition(column_name = this.#pick(this.#family.names.good), op = this.#pick([0, 0, 1, 2, 3, 4])) {
    const { good, bad } = this.#valuesOf(column_name);
    return {
      column_name,
      op,
      value: this.#pick(
        this.#flaw() && bad.length > 0 ? bad : [...good.slice(0, 3), ...(good.length > 0 ? [] : [NONE])],
      ),
    };
  }

  #keyRange() {
    const key = () => (this.#chance(0.5) ? NONE : this.#pick(this.#family.keys.good));
    const token = () => String(partitioner.getToken(key()) + (this.#chance(0.2) ? 1n : 0n));
    const count = this.#flaw() ? this.#pick([0, -1]) : this.#pick([1, 2, 3, 100]);
    if (this.#flaw())
      return this.#pick([
        { count },
        { start_token: token(), end_key: key(), count },
        { start_key: key(), start_token: token(), end_key: key(), count },
      ]);
    return this.#pick([
      () => ({ start_key: key(), end_key: key(), count }),
      () => ({ start_token: token(), end_token: token(), count }),
      () => ({ start_key: key(), end_token: token(), count }),
    ])();
  }

  #goodColumn(variety: number) {
    const name = this.#pick((this.#family.subNames ?? this.#family.names).good.slice(0, variety + 1));
    return { name, value: this.#pick(this.#valuesOf(name).good.slice(0, variety)) ?? NONE, timestamp: 1n };
  }

  #column() {
    const name = this.#bytesOf(this.#family.subNames ?? this.#family.names);
    const { good, bad } = this.#valuesOf(name);
    const value = this.#pick(this.#flaw() ? [undefined, ...bad] : [...good, ...good.slice(0, 3), NONE]);
    const ttl = this.#flaw()
      ? this.#pick([-1, 630_720_001, 630_720_000])
      : this.#pick([undefined, undefined, undefined, undefined, 0, 86_400]);
    // The two releases break a tie differently if a cell expires or has a byte above 127, so those get no ties.
    const mustNotTie = ttl || value?.some((byte) => byte > 127);
    const timestamp = this.#timestamp() + (mustNotTie ? 1n + (this.#untied++ % 99n) : 0n);
    return { name, value, timestamp: this.#flaw() ? undefined : timestamp, ttl };
  }

  #counter() {
    return {
      name: this.#bytesOf(this.#family.subNames ?? this.#family.names),
      value: this.#pick([1n, -2n, 0n, 2n ** 40n]),
    };
  }

  #mutation() {
    const { subNames, names, isCounter, declared } = this.#family;
    const isSuper = this.#flaw() ? !subNames : subNames;
    const holdsCounters = this.#flaw() ? !isCounter : isCounter;
    const makeOne = () => (holdsCounters ? this.#counter() : this.#column());
    const field = `${holdsCounters ? 'counter_' : ''}${isSuper ? 'super_' : ''}column`;
    const written = {
      [field]: isSuper ? { name: this.#bytesOf(names), columns: this.#some(1, 3, makeOne) } : makeOne(),
    };
    if (this.#flaw())
      return this.#pick([{}, { column_or_supercolumn: {} }, { column_or_supercolumn: written, deletion: {} }]);
    // A counter that was deleted cannot be used again.
    if (isCounter || this.#chance(0.85)) return { column_or_supercolumn: written };

    const { super_column } = this.#parent(false);
    const predicate = this.#chance(0.2) ? undefined : this.#predicate((super_column && subNames) || names, false);
    const timestamp = this.#flaw() ? undefined : this.#timestamp();
    return {
      deletion: {
        timestamp,
        super_column,
        predicate: predicate?.slice_range && declared.length > 0 ? { column_names: [bytes('a')] } : predicate,
      },
    };
  }
}
