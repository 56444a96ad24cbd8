import {
  AlreadyExistsError,
  AuthenticationError,
  type CassandraError,
  ConfigurationError,
  CqlSyntaxError,
  type ErrorDetails,
  InvalidRequestError,
  RequestTooLargeError,
  UnauthorizedError,
  UnknownFamilyError,
  UnknownKeyspaceError,
} from '../../../errors/index.js';
import { SYNTAX } from '../../redaction.js';

type ErrorClass = new (message: string, details: ErrorDetails) => CassandraError;

/** The server has one exception for every kind of refusal, so its text is all that tells them apart. */
const CLASSES: readonly (readonly [ErrorClass, ...RegExp[]])[] = [
  [CqlSyntaxError, SYNTAX, /^Failed parsing statement/, /^Invalid or malformed CQL/],
  [InvalidRequestError, /failed validation/],
  [
    AlreadyExistsError,
    /^Keyspace names must be case-insensitively unique/,
    /^Cannot add (already )?existing /,
    /^Duplicate index name/,
    /^Index .*(already exists|is a duplicate of existing index)/,
    /^A user type of name \S+ already exists/,
  ],
  [
    UnknownKeyspaceError,
    /^Keyspace \S+ does(n't| not) exist/,
    /^(No such|Unknown) keyspace/,
    /^Cannot .* (non existing|unknown) keyspace/,
    /^No keyspace has been specified/,
    /^You have not set a keyspace/,
  ],
  [UnknownFamilyError, /^unconfigured (table|columnfamily) /, /^Cannot \w+ non existing (table|column family)/],
  [AuthenticationError, /^You have not logged in/],
  [
    UnauthorizedError,
    /^User .* has no \w+ permission/,
    /keyspace is not user-modifiable/,
    /^Only superusers /,
    /^You have to be logged in/,
    /schema is protected$/,
  ],
  [RequestTooLargeError, /^Batch too large/],
  [
    ConfigurationError,
    /^Unable to find .*class|^Could not create Compression for type/,
    /^Invalid definition for comparator/,
    /requires a replication_factor|^replication_factor |^Replication factor|^Unrecognized strategy option/,
    /name must not be empty, more than \d+ characters/,
    /^Invalid .*speculative_retry|^chunk_length_|^bloom_filter_fp_chance |^Zero false positives|^m(in|ax)[_ ]index[_ ]interval /i,
  ],
];

export function classOfRefusal(why: string): ErrorClass {
  return CLASSES.find(([, ...patterns]) => patterns.some((pattern) => pattern.test(why)))?.[0] ?? InvalidRequestError;
}
