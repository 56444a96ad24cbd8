// The options that several commands share, and how their text is read.

import { type Command, InvalidArgumentError as BadFlag, Option } from 'commander';
import { TIMESTAMP_UNITS } from '../bulk/scan/expiry.js';
import { ConsistencyLevel, type Replication } from '../index.js';
import { parseAssumptions } from './assume.js';
import type { Session } from './session.js';

/** Adds a command whose action gets a session, and then its arguments and options as commander gives them. */
export type DefineCommand = <Args extends unknown[]>(
  usage: string,
  summary: string,
  examples: readonly string[],
  action: (session: Session, ...args: Args) => Promise<void>,
) => Command;

export function parsePositive(text: string): number {
  if (/^[1-9]\d{0,14}$/.test(text)) return Number(text);
  throw new BadFlag('Expected a whole number above 0.');
}

export function parsePositiveOrAll(text: string): number | 'all' {
  return text === 'all' ? text : parsePositive(text);
}

export function parseLevel(text: string): string {
  const levels: string[] = Object.values(ConsistencyLevel);
  if (levels.includes(text.toUpperCase())) return text.toUpperCase();
  throw new BadFlag(`Expected one of ${levels.join(', ')}.`);
}

/** For a flag that may be repeated: gathers its values. */
export function collect(text: string, earlier: readonly string[] = []): string[] {
  return earlier.includes(text) ? [...earlier] : [...earlier, text];
}

/** A repeated flag adds datacenters. */
function parseReplication(text: string, earlier: Replication | undefined): Replication {
  const conflict = new BadFlag('Expected one factor, or one for each datacenter.');
  if (!text.includes('=')) {
    if (earlier !== undefined && earlier !== parsePositive(text)) throw conflict;
    return parsePositive(text);
  }
  if (typeof earlier === 'number') throw conflict;
  const factors = new Map(Object.entries(earlier ?? {}));
  for (const pair of text.split(',')) {
    const [datacenter = '', factor = '', ...surplus] = pair.split('=').map((part) => part.trim());
    if (surplus.length > 0 || (factors.get(datacenter) ?? parsePositive(factor)) !== parsePositive(factor))
      throw conflict;
    factors.set(datacenter, parsePositive(factor));
  }
  return Object.fromEntries(factors);
}

const GATHERING_PARSERS = new Set<unknown>([collect, parseReplication, parseAssumptions]);

/** Commander keeps only the last value of a repeated flag. This refuses two different ones, unless the flag gathers them. */
export function refuseRepeatedFlags(command: Command): void {
  for (const option of command.options) {
    const parse = option.parseArg as ((text: string, earlier: unknown) => unknown) | undefined;
    if (!option.required || GATHERING_PARSERS.has(parse)) continue;
    option.argParser((text, earlier: unknown) => {
      const value = parse ? parse(text, earlier) : text;
      if (command.getOptionValueSource(option.attributeName()) !== 'cli' || value === earlier) return value;
      throw new BadFlag('The option was already given another value, and takes only one.');
    });
  }
}

export function addFamilyFlags(command: Command): Command {
  const exclude = new Option('--exclude <name>', 'leave out this family or CQL table; repeat it for several');
  return command
    .option('-f, --family <name>', 'only this family; repeat it for several', collect)
    .addOption(exclude.argParser(collect).conflicts('family'));
}

export function addCommonFlags(command: Command): Command {
  return command
    .option('-c, --consistency <level>', 'the consistency level (default: QUORUM)', parseLevel)
    .option('--timeout <ms>', 'the time that each request may take', parsePositive)
    .addOption(new Option('--json', 'print JSON, as when the output is no terminal').conflicts('table'))
    .option('--table', 'print tables, as on a terminal')
    .option('--full', 'on a terminal, show long values whole')
    .option('-q, --quiet', 'print no progress and no notes');
}

export function addConcurrencyFlag(command: Command): Command {
  return command.option('--concurrency <n>', 'splits or batches to work on at once (default: 4)', parsePositive);
}

export function addSplitSizeFlag(command: Command): Command {
  const help = "the size of a split, by the server's estimate (default: 65536)";
  return command.option('--rows-per-split <n>', help, parsePositive);
}

export function addScanFlags(command: Command): Command {
  const unit = new Option('--timestamp-unit <unit>', 'what applications stamped in besides microseconds');
  return addSplitSizeFlag(addConcurrencyFlag(command))
    .option('--page-size <n>', 'rows to fetch at a time (default: by their size)', parsePositive)
    .option('--column-page-size <n>', 'columns of a row to fetch at a time (default: by their size)', parsePositive)
    .addOption(unit.choices(TIMESTAMP_UNITS));
}

export function addSplitsFlag(command: Command): Command {
  return command.option('--splits <file>', 'only these splits; - reads them from standard input', collect);
}

export function addBatchFlags(command: Command): Command {
  return command
    .option('--rows-per-second <n>', 'write no faster than this', parsePositive)
    .option('--batch-bytes <n>', 'the size of a batch (default: 262144)', parsePositive);
}

export function addWriteFlags(command: Command, defaultReplication: string): Command {
  const replicationHelp = `for a new keyspace: 3, or east=3,west=2 (default: ${defaultReplication})`;
  const counterHelp = "the level at which the target's counters are read (default: ALL)";
  command
    .option('--create', 'create the keyspace and the families if they are missing')
    .option('--replication <factors>', replicationHelp, parseReplication);
  return addBatchFlags(command).option('--counter-consistency <level>', counterHelp, parseLevel);
}
