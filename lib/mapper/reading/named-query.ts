import { checkOptions, type Unchecked } from '../../calls/options.js';
import type { ReadsAt } from '../../calls/refusals.js';
import { addErrorContext, quote, wrongArgument } from '../../errors/wording.js';
import { type AnyType, InvalidArgumentError, types } from '../../index.js';
import {
  type Context,
  FIND_OPTIONS,
  type FindOptions,
  type PageOptions,
  resolveOptions,
  runOperation,
} from '../context.js';
import type { Cells, Key } from '../models/field.js';
import { loadObject } from '../models/objects.js';
import { checkRecord } from '../models/validation.js';
import { toKey } from '../position.js';
import { parsePageOptions, QueryCursors, type QueryPage } from './cursor.js';
import { findOrder } from './named-order.js';

/** Runs a CQL clause with these values for its parameters, and resolves all of its objects. */
export interface NamedQuery<Values, Result> {
  /** Runs the clause with a value for each `:name`, and resolves all of its objects. */
  <Options>(values: Values, options?: FindOptions & ReadsAt<Options>): Promise<Result[]>;
  /** As a query's `page`, but every page runs the whole clause. */
  page<Options>(values: Values, options?: PageOptions & ReadsAt<Options>): Promise<QueryPage<Result>>;
}

/** Text, quoted names and comments are matched only so that a colon inside them is passed over. */
const MARKERS = /'[^']*'|"[^"]*"|\$\$[^]*?\$\$|(?:--|\/\/)[^\r\n]*|\/\*[^]*?\*\/|:([a-z_]\w*)|\?/gi;

interface Parameter {
  readonly name: string;
  readonly type: AnyType;
  readonly plain: AnyType;
}

function parse(clause: unknown, declared: unknown): { text: string; parameters: Parameter[] } {
  if (typeof clause !== 'string') throw wrongArgument('namedQuery', 'a clause such as "WHERE blog = :blog"', clause);
  const known = checkRecord(declared, 'parameters');
  const parameters: Parameter[] = [];
  const text = clause.replace(MARKERS, (match, name: string | undefined) => {
    if (match === '?') throw new InvalidArgumentError('namedQuery: write :name in place of ?');
    if (name === undefined) return match;
    const type = (Object.hasOwn(known, name) ? known[name] : undefined) as AnyType | undefined;
    if (typeof type?.notation !== 'string')
      throw wrongArgument(`Parameter ${quote(name)}`, 'a type such as types.utf8', type);
    parameters.push({ name, type, plain: types.parse(type.notation) });
    return '?';
  });
  const unused = Object.keys(known).find((name) => !parameters.some((parameter) => parameter.name === name));
  if (unused !== undefined) throw new InvalidArgumentError(`Parameter ${quote(unused)} is not in the clause`);
  // The server wants a comment at the end closed by a line break.
  return { text: `${text}\n`, parameters };
}

function bind({ name, type, plain }: Parameter, given: Unchecked): { bytes: Buffer; value: unknown } {
  try {
    const bytes = type.encode(given[name]);
    return { bytes, value: plain.decode(bytes) };
  } catch (error) {
    throw addErrorContext(error, `Parameter ${quote(name)}`);
  }
}

export function createNamedQuery(context: Context, clause: unknown, declared: unknown): NamedQuery<unknown, unknown> {
  const { model, storage } = context;
  const { text, parameters } = parse(clause, declared);
  const names = new Set(parameters.map(({ name }) => name));
  const bindAll = (values: unknown) => {
    const given = checkOptions(values, names, 'the parameters');
    return parameters.map((parameter) => bind(parameter, given));
  };
  const load = (cells: Cells) => loadObject(context, cells);

  const readAll = (values: unknown, options?: unknown) =>
    runOperation('namedQuery', async () => {
      const bound = bindAll(values).map(({ value }) => value);
      const call = resolveOptions(context, 'read', checkOptions(options, FIND_OPTIONS));
      return (await storage.select(model, text, bound, call)).map(load);
    });

  // The server refuses a second bound on a column, so nothing can be added to the clause: each page runs all of it.
  const page = (values: unknown, options?: unknown) =>
    runOperation('page', async () => {
      const bound = bindAll(values);
      const { count, cursor, rest } = parsePageOptions(options);
      const call = resolveOptions(context, 'read', rest);
      const cursors = new QueryCursors(model, [text, ...bound.map(({ bytes }) => bytes.toString('hex'))]);
      const { after, given } = cursors.open(cursor);
      const last = after && toKey(model, after);
      const order = await findOrder(context, text, call);
      const plainValues = bound.map(({ value }) => value);
      const objects = (await storage.select(model, text, plainValues, call)) as Key[];
      const ahead = last ? objects.filter((cells) => order(cells, last) > 0) : objects;
      return cursors.toPage(ahead.sort(order), count, given, load);
    });

  return Object.assign(readAll, { page });
}
