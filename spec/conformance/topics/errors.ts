import { expect } from 'chai';
import * as teledamus from '../../../lib/index.js';
import { toArray } from '../../support/outcomes.js';
import { Counters, Indexed, Raw, Super, Text } from '../families.js';
import { rejection } from '../support.js';
import type { Workspace } from '../target.js';

const { ConfigurationError, defineFamily, InvalidArgumentError, InvalidRequestError, RequestTooLargeError } = teledamus;
const { types, UnavailableError, UnknownFamilyError, UnknownKeyspaceError } = teledamus;

const WRITES = new Set(['insert', 'execute', 'add', 'removeRow', 'compareAndSet', 'truncate']);

export function errors(work: Workspace) {
  const text = () => work.family(Text);
  const untyped = (name: string) => work.family(defineFamily(name));
  const elsewhere = () => work.db.keyspace('no_such_keyspace').columnFamily(Text, { consistency: 'ONE' });
  const two = { consistency: 'TWO' };

  /** Each is the mistake, the class, the operation and the call. */
  const cases: [string, any, string, () => Promise<unknown>][] = [
    ['a read of a missing family', UnknownFamilyError, 'get', () => work.family('Missing').get('k')],
    ['a name in the wrong case', UnknownFamilyError, 'get', () => work.family('TEXT').get('k')],
    ['a write to a missing family', UnknownFamilyError, 'insert', () => untyped('Missing').insert('k', { a: '1' })],
    ['a truncation of a missing family', UnknownFamilyError, 'truncate', () => work.family('Missing').truncate()],
    ['a read in a missing keyspace', UnknownKeyspaceError, 'get', () => elsewhere().get('k')],
    [
      'a definition of another type',
      ConfigurationError,
      'get',
      () => work.family(defineFamily('Text', { name: types.long })).get('k'),
    ],
    [
      'a definition with counters',
      ConfigurationError,
      'add',
      () => work.family(defineFamily('Text', { value: types.counter })).add('k', 'a'),
    ],
    ['a plain read of a super family', InvalidArgumentError, 'get', () => work.family(Super).get('k')],
    ['a super read of a plain family', InvalidArgumentError, 'get', () => work.superFamily(Text).get('k')],
    ['a write to a counter', InvalidArgumentError, 'insert', () => work.family(Counters).insert('k', { a: 1n })],
    ['an increment of a plain column', InvalidArgumentError, 'add', () => text().add('k', 'a')],
    ['a read at ANY', InvalidArgumentError, 'getCount', () => text().getCount('k', { consistency: 'ANY' })],
    [
      'a write at SERIAL',
      InvalidArgumentError,
      'execute',
      () => work.db.mutator().deleteRow(Text, 'k').execute('SERIAL'),
    ],
    ['a misspelt option', InvalidArgumentError, 'get', () => text().get('k', { revresed: true })],
    ['names beside a count', InvalidArgumentError, 'get', () => text().get('k', { names: ['a'], count: 1 })],
    ['a page size of 0', InvalidArgumentError, 'iterate', () => toArray(text().iterate('k', { pageSize: 0 }))],
    [
      'a value that the server refuses',
      InvalidRequestError,
      'insert',
      () => untyped('Text').insert('k', { a: Buffer.of(0xff) }),
    ],
    [
      'a name that the server refuses',
      InvalidRequestError,
      'insert',
      () => untyped('Numbered').insert('k', { abc: '1' }),
    ],
    [
      'a value too long to index',
      InvalidRequestError,
      'insert',
      () => work.family(Indexed).insert('k', { e: 'x'.repeat(65_536) }),
    ],
    [
      'a value of 16 MiB',
      RequestTooLargeError,
      'insert',
      () => work.family(Raw).insert('k', { a: Buffer.alloc(2 ** 24) }),
    ],
    ['a read from two replicas of one', UnavailableError, 'multiget', () => text().multiget(['a', 'b'], two)],
    ['a scan of two replicas of one', UnavailableError, 'getRange', () => toArray(text().getRange(two))],
    ['a write to two replicas of one', UnavailableError, 'removeRow', () => text().removeRow('k', two)],
  ];

  describe('the error', () => {
    for (const [mistake, Class, operation, call] of cases) {
      it(`of ${mistake} is ${Class.name}`, async () => {
        const error = await rejection(call(), Class);
        const code = Class.name
          .replace(/Error$/, '')
          .replaceAll(/\B[A-Z]/g, '_$&')
          .toUpperCase();
        const outcome = WRITES.has(operation) ? 'not-applied' : undefined;
        expect([error.code, error.operation, error.outcome]).to.eql([code, operation, outcome]);
        expect((await text().get('k')).size, 'the client works, and nothing was written').to.equal(0);
      });
    }

    it('of too few replicas tells how many are needed', async () => {
      expect((await rejection(text().get('k', { consistency: 'THREE' }), UnavailableError)).required).to.equal(3);
    });

    it('of a missing family leaves the rest of its batch unwritten', async () => {
      const key = work.key();
      const batch = work.db.mutator().writeColumn(Text, key, 'a', '1').writeColumn('Missing', key, 'a', '1');
      expect((await rejection(batch.execute('ONE'), UnknownFamilyError)).message).to.include('Missing');
      expect((await text().get(key)).size).to.equal(0);
    });
  });
}
