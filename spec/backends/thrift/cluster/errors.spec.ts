import { inspect } from 'node:util';
import { expect } from 'chai';
import * as thrift from '../../../../gen-thrift/index.js';
import { translateException } from '../../../../lib/backends/thrift/cluster/errors.js';

const on = (kind) => ({ node: 'node:1', kind, consistency: 'QUORUM' });
const refusal = (why) => translateException(new thrift.InvalidRequestException({ why }), on('write'));

/** As Cassandra 2.1 and 3.11 word them. */
const REFUSALS = {
  CQL_SYNTAX: [
    "line 1:0 no viable alternative at input 'SELEC' ([SELEC]...)",
    "line 0:-1 mismatched character '<EOF>'",
  ],
  ALREADY_EXISTS: [
    'Keyspace names must be case-insensitively unique ("K" conflicts with "K")',
    'Cannot add existing keyspace "K"',
    'Cannot add already existing table "X" to keyspace "K"',
    'Cannot add already existing column family "X" to keyspace "K"',
  ],
  UNKNOWN_KEYSPACE: [
    "Keyspace 'K' does not exist",
    'Keyspace K does not exist',
    'No such keyspace: K',
    "Cannot drop non existing keyspace 'K'.",
    "Cannot add table 'X' to non existing keyspace 'K'.",
    "Cannot add column family 'X' to non existing keyspace 'K'.",
    'No keyspace has been specified. USE a keyspace, or explicitly specify keyspace.tablename',
  ],
  UNKNOWN_FAMILY: ['unconfigured table X', 'unconfigured columnfamily X', 'unconfigured table replication_factor'],
  AUTHENTICATION: ['You have not logged in'],
  UNAUTHORIZED: [
    'User X has no SELECT permission on <table K.X> or any of its parents',
    'system keyspace is not user-modifiable',
    'Only superusers are allowed to perform CREATE USER queries',
    'You have to be logged in and not anonymous to perform this request',
    '<table system_auth.roles> schema is protected',
  ],
  CONFIGURATION: [
    "Unable to find abstract-type class 'org.apache.cassandra.db.marshal.No'",
    "Unable to find replication strategy class 'org.apache.cassandra.locator.No'",
    'Invalid definition for comparator org.apache.cassandra.db.marshal.CompositeType.',
    'SimpleStrategy requires a replication_factor strategy option.',
    'Keyspace name must not be empty, more than 48 characters long, or contain non-alphanumeric-underscore characters',
  ],
  REQUEST_TOO_LARGE: ['Batch too large'],
  INVALID_REQUEST: [
    'Key may not be empty',
    'Undefined column name replication_factor',
    'Prepared query with ID 7 not found',
    '(Expected 8 or 0 byte long (1)) [K][X][schema is protected] failed validation',
  ],
};

describe("Thrift's exceptions", () => {
  for (const [code, texts] of Object.entries(REFUSALS)) {
    it(`become ${code} by their text`, () => {
      expect(texts.map((why) => refusal(why).code)).to.deep.equal(texts.map(() => code));
    });
  }

  it('become errors that have them as the cause', () => {
    const cases = [
      [new thrift.NotFoundException(), 'read', 'NOT_FOUND'],
      [new thrift.UnavailableException(), 'write', 'UNAVAILABLE'],
      [new thrift.TimedOutException(), 'range', 'READ_TIMEOUT'],
      [new thrift.TimedOutException({ acknowledged_by: 0 }), 'read', 'WRITE_TIMEOUT'],
      [new thrift.TimedOutException({ paxos_in_progress: true }), 'cas', 'WRITE_TIMEOUT'],
      [new thrift.TimedOutException(), 'truncate', 'TRUNCATE'],
      [new thrift.SchemaDisagreementException(), 'schema', 'SCHEMA_DISAGREEMENT'],
      [new thrift.AuthorizationException({ why: 'no' }), 'describe', 'UNAUTHORIZED'],
      [new thrift.AuthenticationException({ why: "Required key 'username' is missing" }), 'describe', 'AUTHENTICATION'],
      [
        new thrift.AuthenticationException({ why: 'Cannot achieve consistency level QUORUM' }),
        'describe',
        'UNAVAILABLE',
      ],
    ];
    for (const [cause, kind, code] of cases) expect(translateException(cause, on(kind))).to.include({ code, cause });
  });

  it('of the Thrift layer itself are told apart by type', () => {
    const codeOf = (type) => translateException(new thrift.TApplicationException(type, 'no'), on('read')).code;
    expect([1, 6, 7].map(codeOf)).to.deep.equal(['UNSUPPORTED', 'PROTOCOL', 'INVALID_REQUEST']);
  });

  it('are all that is translated', () => {
    expect(translateException(new TypeError('bug'), on('read'))).to.equal(undefined);
  });

  it('lose the values that they repeat, in the cause too', () => {
    const errors = [
      ...[
        '[616765]=[31337] failed validation (Expected 8 or 0 byte long (3))',
        'Invalid INTEGER constant (31337) for "key" of type text',
        "Unable to make inet address from 'it''s 31337'",
        "unable to coerce '31337x' to a  formatted date (long)",
        'Invalid set literal for tags: value 31337 is not of type text',
        "line 1:26 no viable alternative at input 'a31337' (select * from local limit ['a3133]...)",
        "line 1:30 no viable alternative at input 'x31337' (select * from local where [key] 'x3133...)",
        "line 1:40 mismatched input 'AND' expecting EOF (...PASSWORD '31337' [AND]...)",
        "Cannot cast value 'a 31337' to type uuid",
        'Cannot infer type for term 31337 in selection clause (try using a cast to force a type)',
        'Expected 1 elements in value tuple, but got 2: (31337, 31337)',
        'In call to function blobasint, value 0x313370 is not a valid binary representation for type int',
        "Invalid operation (v = v + 'a 31337') for non counter column v",
        "LIKE restriction is only supported on properly indexed columns. v LIKE 'a 31337' is not valid.",
        'Type error: 31337 cannot be passed as argument 0 of function system.blobasint of type blob',
        "Undefined name nope in where clause ('nope = 31337')",
        'Unsupported "!=" relation: v != 31337',
        `Invalid STRING constant (${'31337'.repeat(100_000)}) for "n" of type int`,
      ].map(refusal),
      translateException(
        new thrift.TApplicationException(7, "Required field 'name' was not present! Struct: Column(value:31337)"),
        on('write'),
      ),
    ];
    for (const error of errors) expect(inspect(error, { depth: 9, showHidden: true })).to.not.include('3133');
  });

  it('keep what helps: the column, the type and a misspelt keyword', () => {
    const why = '(Expected 8 or 0 byte long (1)) [K][X][age] failed validation';
    expect([refusal(why).message, refusal(why).cause.why]).to.deep.equal([why, why]);
    expect(refusal(REFUSALS.CQL_SYNTAX[0]).message).to.equal("line 1:0 no viable alternative at input 'SELEC'");
  });

  it('bring no control character to a terminal', () => {
    expect(refusal('unconfigured table \u001b[2J\n').message).to.equal('unconfigured table  [2J ');
  });
});
