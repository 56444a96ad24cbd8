// The calls of CQL over Thrift.

import { inflateSync } from 'node:zlib';
import { Compression, type CqlResult, CqlResultType } from '../../../gen-thrift/index.js';
import type { CqlReply } from '../../backends/requests.js';
import { classifyStatement } from '../../operations/cql-statement.js';
import { isValid, qualifiedNotation, types, withoutReversal } from '../../types/index.js';
import { createMalformedException, refuse } from '../calls/exceptions.js';
import { MAX_PREPARED_LENGTH } from '../calls/prepared.js';
import type { ServedCall } from '../calls/served-call.js';
import { toLevel } from './checks.js';
import { STRUCT_OVERHEAD } from './entries.js';
import type { Handler } from './handler.js';
import { findScope, runText, toCqlStatement } from './statements.js';

const NO_KEY = Buffer.alloc(0);

function readText(query: Buffer, compression: number, served: ServedCall): string {
  const { settings } = served;
  if (compression !== Compression.NONE && compression !== Compression.GZIP) {
    throw createMalformedException(`There is no compression ${compression}`);
  }
  let bytes = query;
  try {
    if (compression === Compression.GZIP) bytes = inflateSync(query, { maxOutputLength: settings.maxRequestSize });
  } catch {
    refuse(`The statement is not a zlib stream of at most ${settings.maxRequestSize} bytes`);
  }
  if (bytes !== query) served.reserve(bytes.length);
  return isValid(types.utf8, bytes) ? bytes.toString() : refuse('The statement is not UTF-8');
}

function toCqlResult({ columns, rows }: CqlReply, text: string, served: ServedCall): CqlResult {
  if (columns.length === 0) return { type: CqlResultType.VOID };
  const names = columns.map(({ name }) => Buffer.from(name));
  const rowSize = names.reduce((sum, name) => sum + STRUCT_OVERHEAD + name.length, 0);
  // The answer to a conditional write is never refused, since the write may have been applied.
  if (columns[0]!.name !== '[applied]' || classifyStatement(text).kind === 'read') {
    for (const row of rows) served.addToReply(row.reduce((sum, value) => sum + (value?.length ?? 0), rowSize));
  }
  return {
    type: CqlResultType.ROWS,
    rows: rows.map((row) => ({
      key: NO_KEY,
      columns: names.map((name, index) => ({ name, value: row[index] ?? undefined })),
    })),
    schema: {
      name_types: names.map((name) => [name, 'UTF8Type'] as const),
      value_types: names.map(
        (name, index) => [name, qualifiedNotation(withoutReversal(columns[index]!.type))] as const,
      ),
      default_name_type: 'UTF8Type',
      default_value_type: 'UTF8Type',
    },
  };
}

export const execute_cql3_query: Handler<'execute_cql3_query'> = async (
  { query, compression, consistency },
  served,
) => {
  const call = served.begin(toLevel(consistency, 'a call'));
  const statement = { keyspace: served.session.keyspace, text: readText(query, compression, served) };
  return toCqlResult(await runText(served, statement, [], call), statement.text, served);
};

/** Whose statements a client sees. No user has the name of those who did not log in. */
const getOwner = ({ session }: ServedCall) => (session.username === undefined ? '' : `user ${session.username}`);

export const prepare_cql3_query: Handler<'prepare_cql3_query'> = async ({ query, compression }, served) => {
  const call = served.begin();
  const { keyspace } = served.session;
  const text = readText(query, compression, served);
  if (text.length > MAX_PREPARED_LENGTH)
    refuse(`A prepared statement has at most ${MAX_PREPARED_LENGTH} characters; bind its values`);
  const { backend } = await findScope(served, keyspace, call);
  const statement = toCqlStatement(text);
  // Those that are left out take no values, and may have to be rewritten before the cluster sees them.
  const hasMarkers = statement.firstWord !== 'use' && statement.kind !== 'schema';
  const markers = hasMarkers ? await backend.prepareCql(statement.text, call) : [];
  return {
    itemId: await served.context.statements.add(getOwner(served), { keyspace, text }),
    count: markers.length,
    variable_types: markers.map(({ type }) => qualifiedNotation(type)),
    variable_names: markers.map(({ name }) => name),
  };
};

export const execute_prepared_cql3_query: Handler<'execute_prepared_cql3_query'> = async (args, served) => {
  const call = served.begin(toLevel(args.consistency, 'a call'));
  const statement = await served.context.statements.find(getOwner(served), args.itemId);
  if (statement === undefined)
    refuse(`Prepared query with ID ${args.itemId} not found. Prepare it again on this gateway`);
  return toCqlResult(await runText(served, statement, args.values, call), statement.text, served);
};

const refuseCql2 = (): never => refuse('CQL2 has been removed, as in Cassandra 3.0. Use CQL3');

export { refuseCql2 as execute_cql_query, refuseCql2 as execute_prepared_cql_query, refuseCql2 as prepare_cql_query };
