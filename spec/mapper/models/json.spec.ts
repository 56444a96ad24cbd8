import { deepStrictEqual } from 'node:assert';
import { expect } from 'chai';
import fc from 'fast-check';
import Long from 'long';
import { Decimal, Duration, InvalidArgumentError, LocalDate, LocalTime, timeUuid, types } from 'teledamus';
import { defineModel, fromJson, toJson, ValidationError } from 'teledamus/mapper';
import { Money, money } from '../support.js';

const modelOf = (value): any =>
  defineModel('things', { fields: { id: types.utf8, value }, storage: 'table', partitionKey: ['id'] });
const send = (json) => JSON.parse(JSON.stringify(json));

const STATES = ['open', 'closed'];
const state = types.custom({
  base: types.tinyint,
  encode: (name: string) => STATES.indexOf(name),
  decode: (code) => STATES[code] ?? 'unknown',
});
const euros = types.custom({ base: types.int, encode: (n: number) => Math.round(n * 100), decode: (n) => n / 100 });
const place = types.udt('place', { ['__proto__']: types.long, toJSON: types.utf8, photo: types.bytes });

/** A type, a value as it reads, and its JSON. */
const FORMS: [type: any, value: unknown, json: unknown][] = [
  [types.utf8, 'NaN', 'NaN'],
  [types.boolean, false, false],
  [types.int, -7, -7],
  [types.long, -(2n ** 63n), '-9223372036854775808'],
  [types.longObject, Long.MAX_VALUE, '9223372036854775807'],
  [types.varint, 10n ** 30n, `1${'0'.repeat(30)}`],
  [types.counter, 5n, '5'],
  [types.decimal, new Decimal('12.50'), '12.50'],
  [types.float, 0.5, 0.5],
  [types.list(types.double), [NaN, Infinity, -Infinity, -0, 0], ['NaN', 'Infinity', '-Infinity', '-0', 0]],
  [types.timestamp, new Date(8.64e15), '+275760-09-13T00:00:00.000Z'],
  [types.timestamp, new Date(-8.64e15), '-271821-04-20T00:00:00.000Z'],
  [types.date, new LocalDate(2 ** 31 - 1), '5881580-07-11'],
  [types.time, new LocalTime(1n), '00:00:00.000000001'],
  [types.duration, new Duration(-1, -2, -3n), '-1mo2d3ns'],
  [types.inet, '::1', '::1'],
  [types.bytes, Buffer.from('hi'), '6869'],
  [types.bytes, Buffer.alloc(0), ''],
  [types.parse('com.example.Own'), Buffer.of(255), 'ff'],
  [types.frozen(types.set(types.long)), new Set([1n, 2n]), ['1', '2']],
  [types.map(types.utf8, types.int), new Map([['__proto__', 1]]), [['__proto__', 1]]],
  [types.map(types.bytes, types.set(types.int)), new Map([[Buffer.of(1), new Set([2])]]), [['01', [2]]]],
  [types.vector(types.long, 2), [1n, 2n], ['1', '2']],
  [types.tuple(types.long, types.utf8), [1n, null], ['1', null]],
  [types.composite(types.utf8, types.reversed(types.long)), ['a', 1n], ['a', '1']],
  [types.dynamicComposite({ l: types.long }), [['LongType', 2n]], [['LongType', '2']]],
  [types.list(types.nullable(money)), [null, new Money(5)], [null, 5]],
  [place, { ['__proto__']: 1n, toJSON: 'a', photo: null }, { ['__proto__']: '1', toJSON: 'a', photo: null }],
  [types.json(), { ['__proto__']: [1, 'NaN'] }, { ['__proto__']: [1, 'NaN'] }],
  [types.json(), '[1]', '[1]'],
  [types.list(state), ['closed'], ['closed']],
  [euros, 12.5, 12.5],
  [types.long, null, null],
];

function listProblems(convert: () => unknown): string[] {
  try {
    convert();
  } catch (error) {
    expect(error).to.be.instanceOf(ValidationError);
    return (error as ValidationError).problems.map(({ field, message }) => `${field}: ${message}`);
  }
  return [];
}

describe('toJson and fromJson', () => {
  for (const [type, value, json] of FORMS) {
    it(`write ${type.cql} as ${JSON.stringify(json)}, and read it back`, () => {
      const model = modelOf(type);
      deepStrictEqual(toJson(model, { id: 'a', value }), { id: 'a', value: json });
      deepStrictEqual(fromJson(model, send({ id: 'a', value: json })), { id: 'a', value });
    });
  }

  it('give back any value', () => {
    const model = modelOf(types.tuple(types.double, types.varint, types.timestamp, types.bytes, types.decimal));
    const values = fc.tuple(
      fc.double(),
      fc.bigInt(),
      fc.date({ noInvalidDate: true }),
      fc.uint8Array().map((bytes) => Buffer.from(bytes)),
      fc.tuple(fc.bigInt(), fc.integer()).map(([unscaled, scale]) => new Decimal(unscaled, scale)),
    );
    const comesBack = fc.property(values, (value) => {
      deepStrictEqual(fromJson(model, send(toJson(model, { id: 'a', value }))), { id: 'a', value });
    });
    fc.assert(comesBack, { seed: 1, numRuns: 200 });
  });

  it('answer any JSON with a value that comes back, or with the field that is wrong', () => {
    const models = FORMS.map(([type]) => modelOf(type));
    const values = fc.oneof(fc.jsonValue(), fc.constantFrom(...FORMS.map(([, , json]) => json)));
    const isHandled = fc.property(values, (value) => {
      for (const model of models) {
        let object;
        const problems = listProblems(() => (object = fromJson(model, send({ id: 'a', value }))));
        if (problems.length > 0) expect(problems.join()).to.match(/^value: /);
        else deepStrictEqual(fromJson(model, send(toJson(model, object))), object);
      }
    });
    fc.assert(isHandled, { seed: 1, numRuns: 150 });
  });

  const REFUSED: [type: any, json: unknown, problem: string][] = [
    [types.long, 2 ** 53, 'in quotes if it is above 2^53'],
    [types.long, '9223372036854775808', 'a signed 64-bit integer'],
    [types.int, '1', 'an integer from'],
    [types.decimal, 0.1, 'a Decimal or its text'],
    [types.timestamp, '2024-02-30T00:00:00Z', 'a time such as'],
    [types.timestamp, '2024-01-01T00:00:00', 'a time such as'],
    [types.timestamp, '+275760-09-13T00:00:00.001Z', 'a time such as'],
    [types.bytes, 'abc', 'pairs of hex digits'],
    [types.bytes, 'zz', 'pairs of hex digits'],
    [types.set(types.int), [1, 1], 'distinct elements'],
    [types.set(types.double), [0, '-0'], 'without repeats'],
    [types.list(types.int), [1, null], 'element 2'],
    [types.map(types.utf8, types.int), { a: 1 }, 'expected an array'],
    [place, { photo: 1 }, 'field "photo": expected bytes'],
    [place, { other: 1 }, 'only the fields'],
    [state, 'lost', 'expected an integer'],
    [euros, 21474837, 'reads back the same'],
  ];
  for (const [type, value, problem] of REFUSED) {
    it(`refuse ${JSON.stringify(value)} for ${type.cql}`, () => {
      expect(listProblems(() => fromJson(modelOf(type), { id: 'a', value })).join()).to.include(problem);
    });
  }

  class Ticket {
    note = 'no field';
  }
  const Tickets: any = defineModel('tickets', {
    fields: { team: types.utf8, id: types.timeuuid, title: types.utf8, tags: types.set(types.utf8), due: types.long },
    storage: 'table',
    partitionKey: ['team'],
    clusteringKey: ['id'],
    defaults: { id: timeUuid.now },
    required: ['title'],
    class: Ticket,
  });

  it("leave out what is missing or no field, and make an instance of the model's class", () => {
    const ticket = Object.assign(new Ticket(), { team: 'a', title: 'b' });
    deepStrictEqual(toJson(Tickets, { ...ticket, due: undefined }), { team: 'a', title: 'b' });
    deepStrictEqual(fromJson(Tickets, { team: 'a', title: 'b' }), ticket);
  });

  it('take some of the fields as a plain object, with null for an empty collection', () => {
    deepStrictEqual(fromJson(Tickets, { tags: null, due: 1 }, { partial: true }), { tags: new Set(), due: 1n });
    expect(listProblems(() => fromJson(Tickets, { title: null }, { partial: true }))).to.eql(['title: is required']);
  });

  it('name every field that is wrong', () => {
    const problems = listProblems(() => fromJson(Tickets, JSON.parse('{"__proto__":{"team":"a"},"due":"soon"}')));
    expect(problems.map((problem) => problem.split(':')[0])).to.eql(['__proto__', 'team', 'title', 'due']);
    expect(listProblems(() => toJson(Tickets, { due: 0.5 })).join()).to.match(/^due: expected a bigint/);
  });

  it('take any form that the type takes', () => {
    deepStrictEqual(toJson(Tickets, { tags: ['b', 'a'], due: 1 }), { tags: ['a', 'b'], due: '1' });
  });

  it('refuse what is no object, and JSON that is nested too deeply', () => {
    for (const json of [null, undefined, [], '{}', 1]) {
      expect(() => fromJson(Tickets, json)).to.throw(InvalidArgumentError, 'The JSON of "tickets"');
    }
    const value = JSON.parse(`${'['.repeat(20_000)}${']'.repeat(20_000)}`);
    expect(listProblems(() => fromJson(modelOf(types.json()), { id: 'a', value })).join()).to.include('too deep');
  });
});
