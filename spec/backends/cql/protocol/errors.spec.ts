import { expect } from 'chai';
import { ServerError, translateRequestError } from '../../../../lib/backends/cql/protocol/errors.js';
import { Reader } from '../../../../lib/wire/reader.js';

// Bodies of the native protocol's ERROR message, version 4, which no healthy test node sends.
const int = (value: number) => Buffer.from(value.toString(16).padStart(8, '0'), 'hex');
const string = (text: string) => Buffer.concat([Buffer.of(0, text.length), Buffer.from(text)]);
const QUORUM = Buffer.of(0, 4);
const NO_DATA = Buffer.of(0);

function failureFor(code: number, ...details: Buffer[]) {
  const body = Buffer.concat([int(code), string('from the server'), ...details]);
  return translateRequestError(new ServerError(new Reader(body)), 'db1:9042');
}

describe("a CQL server's error", () => {
  const CASES = [
    [{ code: 'UNAVAILABLE', required: 2, alive: 1 }, [0x1000, QUORUM, int(2), int(1)]],
    [{ code: 'OVERLOADED' }, [0x1001]],
    [{ code: 'IS_BOOTSTRAPPING' }, [0x1002]],
    [{ code: 'TRUNCATE' }, [0x1003]],
    [{ code: 'WRITE_TIMEOUT', received: 0, required: 2 }, [0x1100, QUORUM, int(0), int(2), string('SIMPLE')]],
    [{ code: 'READ_TIMEOUT', received: 1, required: 2 }, [0x1200, QUORUM, int(1), int(2), NO_DATA]],
    [
      { code: 'READ_FAILURE', received: 1, required: 3, failures: 2 },
      [0x1300, QUORUM, int(1), int(3), int(2), NO_DATA],
    ],
    [
      { code: 'WRITE_FAILURE', received: 1, required: 3, failures: 2 },
      [0x1500, QUORUM, int(1), int(3), int(2), string('BATCH')],
    ],
    [{ code: 'PROTOCOL' }, [0x0000]],
  ];

  for (const [expected, body] of CASES) {
    it(`becomes ${expected.code}, with the replica counts that it gave and no others`, () => {
      const { attempts: _attempts, ...fields } = failureFor(...body);
      expect(fields).to.deep.equal(expected);
    });
  }

  const failureWith = (code: number, text: string) =>
    translateRequestError(new ServerError(new Reader(Buffer.concat([int(code), string(text)]))), 'db1:9042');

  it("of code 0 points at the server's log", () => {
    expect(failureWith(0x0000, 'java.lang.NullPointerException').message).to.equal(
      'db1:9042 had an internal error, which its log explains: java.lang.NullPointerException',
    );
  });

  it('of code 0 is Unavailable if it wraps a shortage of replicas', () => {
    const text =
      'java.lang.RuntimeException: org.apache.cassandra.exceptions.UnavailableException: Cannot achieve consistency level QUORUM';
    expect(failureWith(0x0000, text)).to.include({ code: 'UNAVAILABLE' });
  });

  it('about a permission is Unavailable only if the permission could not be read', () => {
    const texts = [
      'Unable to perform authorization of permissions: Operation timed out - received only 0 responses.',
      'User Unable to perform authentication: has no SELECT permission on <table a.b> or any of its parents',
    ];
    expect(texts.map((text) => failureWith(0x2100, text).code)).to.deep.equal(['UNAVAILABLE', 'UNAUTHORIZED']);
  });
});
