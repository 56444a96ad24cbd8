import { bytesToJson, toJsonLine } from '../../bulk/common/json.js';
import { type AnyType, CqlSyntaxError, InvalidArgumentError, InvalidRequestError } from '../../index.js';
import { addAssumeFlag, type Assumptions, chooseType } from '../assume.js';
import type { DefineCommand } from '../flags.js';
import type { Session } from '../session.js';
import { STATUS } from '../status.js';
import { formatTable } from '../table.js';

/** CQL shows a family as `key`, `column1` and `value`. In a super family, `column1` is the super column's name. */
function findAssumption(column: string, assume: Assumptions): AnyType | undefined {
  if (column === 'key' || column === 'value') return assume[column];
  if (column === 'column1') return assume.super ?? assume.name;
  return column === 'column2' ? assume.name : undefined;
}

async function runStatement(session: Session, url: string, statement: string, flags: { assume?: Assumptions }) {
  const db = await session.connectToCluster(url);
  const options = { ...session.getRequestOptions(), raw: true };
  const { columns, rows, applied } = await db.cql<(Buffer | null)[]>(statement, [], options).catch((error: unknown) => {
    // The statement is an argument, so one that the server refuses gets the status of a wrong argument.
    const isRefused = error instanceof InvalidRequestError || error instanceof CqlSyntaxError;
    throw isRefused ? new InvalidArgumentError(error.message, { cause: error }) : error;
  });
  if (!applied) session.status = STATUS.no;
  if (rows.length === 0) return session.note(columns.length > 0 ? 'There are no rows.' : 'Done.');

  const names = columns.map(({ name }) => name);
  const columnTypes = columns.map(({ name, type }) => chooseType(findAssumption(name, flags.assume ?? {}), type));
  const values = rows.map((row) => row.map((bytes, at) => bytes && bytesToJson(columnTypes[at] as AnyType, bytes)));
  if (!session.wantsJson) return session.write(formatTable(names, values, session.style));
  await session.write(
    values.map((row) => toJsonLine(Object.fromEntries(names.map((name, at) => [name, row[at]])))).join(''),
  );
}

export function defineCql(define: DefineCommand): void {
  const examples = [`teledamus cql cql://localhost/Shop "SELECT * FROM orders WHERE customer = 'ann' LIMIT 10"`];
  addAssumeFlag(define('cql <url> <statement>', 'run one CQL statement, and show its rows', examples, runStatement));
}
