import { expect } from 'chai';
import fc from 'fast-check';
import { CassandraError } from '../../../../lib/index.js';
import * as native from '../../../support/native-protocol.js';
import { ask, useScriptedCluster } from '../../../support/scripted-native-server.js';

const COLUMNS = { id: 'uuid', name: 'text', tags: 'set<text>', notes: 'map<text,text>', from: 'inet' } as const;
const ROW = {
  id: 'c0ffee00-0000-4000-8000-000000000000',
  name: 'é',
  tags: ['a', 'b'],
  notes: { a: 'b' },
  from: '127.0.0.1',
};
const REPLIES = {
  EXECUTE: [
    native.rows(COLUMNS, [ROW, ROW]),
    native.error(0x1300, 'failed', native.short(4), native.int(1), native.int(2), native.int(1), Buffer.of(0)),
  ],
  PREPARE: [native.prepared(Buffer.alloc(16), { value: 'text' })],
};

/** Cuts a body short, or overwrites some bytes with values that make lengths and counts negative or huge. */
const damages = fc.oneof(
  fc.nat().map((end) => (body: Buffer) => body.subarray(0, end % body.length)),
  fc
    .array(fc.tuple(fc.nat(), fc.oneof(fc.constantFrom(0, 0x7f, 0x80, 0xff), fc.nat(255))), {
      minLength: 1,
      maxLength: 3,
    })
    .map((changes) => (body: Buffer) => {
      const copy = Buffer.from(body);
      for (const [at, byte] of changes) copy[at % copy.length] = byte;
      return copy;
    }),
);

describe('A damaged reply over CQL', () => {
  const scripted = useScriptedCluster();

  for (const [kind, replies] of Object.entries(REPLIES)) {
    it(`to ${kind} gives a result or a typed error before the deadline, and the client goes on`, async () => {
      const node = await scripted.cluster.add();
      const db = await scripted.open(node, { retry: false });
      let statements = 0;
      const codes = new Set();
      const check = async ({ opcode, body }, damage, flags) => {
        node.script = (request) => {
          if (request.kind !== kind) return undefined;
          node.script = () => undefined;
          return native.frame(request.stream, { opcode, body: damage(body) }).fill(flags, 1, 2);
        };
        const text = `SELECT * FROM t${kind === 'PREPARE' ? statements++ : ''} WHERE k = ?`;
        await db.cql(text, ['k'], { consistency: 'ONE', idempotent: false }).catch((error) => {
          expect(error).to.be.instanceOf(CassandraError);
          codes.add(error.code);
        });
      };
      const flags = fc.constantFrom(0, 0, 0, 0x02, 0x04, 0x08);
      await fc.assert(fc.asyncProperty(fc.constantFrom(...replies), damages, flags, check), { seed: 15, numRuns: 600 });
      expect([...codes])
        .to.include('PROTOCOL')
        .and.not.include('DEADLINE_EXCEEDED');
      expect((await ask(db)).value).to.equal('hello');
    });
  }
});
