import { checkOptions } from '../../calls/options.js';
import { addErrorContext, quote, wrongArgument } from '../../errors/wording.js';
import { type AnyType, InvalidArgumentError, types } from '../../index.js';
import { type Context, FIND_OPTIONS, resolveOptions, runOperation } from '../context.js';
import { loadObject } from '../models/objects.js';
import { checkRecord } from '../models/validation.js';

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

function bind({ name, type, plain }: Parameter, value: unknown): unknown {
  try {
    return plain.decode(type.encode(value));
  } catch (error) {
    throw addErrorContext(error, `Parameter ${quote(name)}`);
  }
}

export function createNamedQuery(context: Context, clause: unknown, declared: unknown) {
  const { text, parameters } = parse(clause, declared);
  const names = new Set(parameters.map(({ name }) => name));
  return (values: unknown, options?: unknown): Promise<unknown[]> =>
    runOperation('namedQuery', async () => {
      const given = checkOptions(values, names, 'the parameters');
      const bound = parameters.map((parameter) => bind(parameter, given[parameter.name]));
      const call = resolveOptions(context, 'read', checkOptions(options, FIND_OPTIONS));
      return (await context.storage.select(context.model, text, bound, call)).map((cells) =>
        loadObject(context, cells),
      );
    });
}
