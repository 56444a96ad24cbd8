// The options for CSV. The rest of this folder, and the CSV packages with it, is loaded only when they are used.

import { type Command, InvalidArgumentError as BadFlag, Option } from 'commander';
import { MAX_TTL } from '../../calls/options.js';
import { InvalidArgumentError } from '../../index.js';
import { findGivenFlag } from '../given-flags.js';

/** Whether a line holds a whole row, or one column. */
export type Layout = 'rows' | 'cells';

/** What settles the values that can be read in more than one way. */
export interface Spelling {
  readonly decimal?: 'point' | 'comma' | undefined;
  readonly allowRounded?: boolean | undefined;
  readonly dateOrder?: 'dmy' | 'mdy' | 'ymd' | undefined;
  readonly firstYear?: number | undefined;
  readonly timeZone?: string | undefined;
  readonly epoch?: 'seconds' | 'milliseconds' | undefined;
}

export interface CsvOutputFlags {
  readonly csv?: boolean | undefined;
  readonly layout?: Layout | undefined;
}

export interface CsvInputFlags extends CsvOutputFlags, Spelling {
  readonly key?: string | undefined;
  readonly headings?: boolean | undefined;
  readonly ttl?: number | undefined;
  readonly rejects?: string | undefined;
  readonly delimiter?: string | undefined;
  readonly encoding?: string | undefined;
  readonly null?: string | undefined;
}

function parseTtl(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= MAX_TTL) return Number(text);
  throw new BadFlag(`Expected whole seconds, from 0 to ${MAX_TTL}.`);
}

function parseYear(text: string): number {
  if (/^\d{4}$/.test(text)) return Number(text);
  throw new BadFlag('Expected a year of four digits.');
}

function parseDelimiter(text: string): string {
  if (text === 'tab' || text === '\\t') return '\t';
  if (/^[^"\r\n]$/.test(text)) return text;
  throw new BadFlag('Expected one character, or tab.');
}

function parseEncoding(text: string): string {
  try {
    return new TextDecoder(text).encoding;
  } catch {
    throw new BadFlag('Expected the name of an encoding, such as utf-8, windows-1252 or utf-16le.');
  }
}

function parseTimeZone(text: string): string {
  if (/^[+-](?:0\d|1[0-4]):[0-5]\d$/.test(text)) return text;
  // A short name such as CST or IST stands for several zones.
  if (/^(?:UTC|GMT)$|\//i.test(text)) {
    try {
      return new Intl.DateTimeFormat('en-US', { timeZone: text }).resolvedOptions().timeZone;
    } catch {
      // It is refused below.
    }
  }
  throw new BadFlag('Expected UTC, a place such as Europe/Berlin, or an offset such as +02:00.');
}

function createLayoutOption(): Option {
  const help = 'CSV: a line is a row, or one column (default: rows, and cells for a super family)';
  return new Option('--layout <layout>', help).choices(['rows', 'cells']);
}

/** For a command that writes CSV. */
export function addCsvOutputFlags(command: Command): Command {
  const csv = new Option('--csv', 'write one family as CSV, without timestamps and expiry');
  return command.addOption(csv.conflicts(['json', 'table'])).addOption(createLayoutOption().implies({ csv: true }));
}

/** For `import`. Each of these flags says that the input is CSV. */
export function addCsvInputFlags(command: Command): Command {
  const options = [
    new Option('--key <heading>', 'CSV: the heading of the keys (default: key)'),
    createLayoutOption(),
    new Option('--no-headings', 'CSV: with --layout cells, the first line is data').conflicts('key'),
    new Option('--ttl <seconds>', "CSV: when the columns expire (default: the family's own)").argParser(parseTtl),
    new Option('--rejects <file>', 'CSV: put bad lines into this file, and go on'),
    new Option('--delimiter <character>', 'CSV: between fields (default: , ; or tab)').argParser(parseDelimiter),
    new Option('--encoding <name>', 'CSV: such as windows-1252 or utf-16le (default: utf-8)').argParser(parseEncoding),
    new Option('--null <text>', 'CSV: what stands for no value, besides an empty field'),
    new Option('--decimal <mark>', 'CSV: settles 1,234').choices(['point', 'comma']),
    new Option('--allow-rounded', 'CSV: take 1.23E+18 as an integer'),
    new Option('--date-order <order>', 'CSV: settles 03/04/2026').choices(['dmy', 'mdy', 'ymd']),
    new Option('--first-year <year>', 'CSV: the earliest year that two digits stand for').argParser(parseYear),
    new Option('--time-zone <zone>', 'CSV: for times that name none').argParser(parseTimeZone),
    new Option('--epoch <unit>', 'CSV: for times that are counted from 1970').choices(['seconds', 'milliseconds']),
  ];
  command.option('--csv', 'the input is CSV, as each of the flags for CSV says too');
  for (const option of options) command.addOption(option.implies({ csv: true }));
  return command;
}

/** Refuses those of these flags, named in camel case, that were given. */
export function refuseBesideCsv(flags: object, names: readonly string[], reason: string): void {
  const flag = findGivenFlag(flags, names);
  if (flag) throw new InvalidArgumentError(`${flag} does not go with CSV: ${reason}`);
}

/** The name that `--family` gave. */
export function getOnlyFamily(family: unknown): string {
  if (Array.isArray(family) && family.length === 1) return family[0] as string;
  throw new InvalidArgumentError('A CSV file holds one family; name it with --family');
}

/** An export holds the stored bytes under the schema's own types. */
export function refuseAssumeWithoutCsv(flags: object): void {
  if ('assume' in flags)
    throw new InvalidArgumentError('--assume needs --csv: JSON Lines have the types of the schema');
}
