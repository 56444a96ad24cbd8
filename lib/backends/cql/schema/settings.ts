// A family's settings, to and from a table's options.

import { omitUndefined } from '../../../calls/options.js';
import { quoteLiteral, writeMapLiteral } from '../../../cassandra/cql-text.js';
import { NUMERIC_OPTIONS, shortenClassName } from '../../../cassandra/table-options.js';
import { ConfigurationError } from '../../../errors/index.js';
import type { FamilySettings } from '../../../model/layout.js';

type Options = ReadonlyMap<string, string>;

export interface TableRow {
  readonly table_name: string;
  readonly flags: ReadonlySet<string> | undefined;
  readonly comment: string | undefined;
  readonly speculative_retry: string;
  readonly caching: Options | undefined;
  readonly compaction: Options | undefined;
  readonly compression: Options | undefined;
  readonly [option: string]: unknown;
}

/** 3.11 gives it to every table, so it comes along with each definition that was read there. */
const DEFAULT_LOCAL_READ_REPAIR = 0.1;

/** Cassandra 4 removed the two chances of read repair. */
function listNumericOptions(isCassandra3: boolean) {
  const all = Object.entries(NUMERIC_OPTIONS) as [keyof typeof NUMERIC_OPTIONS, string][];
  return all.filter(([, option]) => isCassandra3 || !option.endsWith('read_repair_chance'));
}

export function isFromCassandra3(row: TableRow): boolean {
  return !('additional_write_policy' in row);
}

export function parseSettings(row: TableRow, comment: string): FamilySettings {
  const { class: strategy = '', ...options } = Object.fromEntries(row.compaction ?? []);
  const rows = row.caching?.get('rows_per_partition') ?? 'NONE';
  const isCompressed = row.compression?.has('class') && row.compression.get('enabled') !== 'false';
  return {
    comment,
    ...omitUndefined(
      Object.fromEntries(listNumericOptions(isFromCassandra3(row)).map(([name, option]) => [name, row[option]])),
    ),
    speculativeRetry: row.speculative_retry.replace(/(?<=^[\d.]+)p$/, 'PERCENTILE'),
    caching: {
      keys: row.caching?.get('keys') === 'NONE' ? 'none' : 'all',
      rows: rows === 'ALL' ? 'all' : Number(rows) || 'none',
    },
    compaction: { class: shortenClassName(strategy), options },
    compression: isCompressed
      ? {
          class: shortenClassName(row.compression?.get('class') ?? ''),
          chunkLengthKb: Number(row.compression?.get('chunk_length_in_kb')),
        }
      : false,
  };
}

/** The options that the given settings change, as terms of a WITH clause. `comment` is written as it is. */
export function writeTableOptions(settings: FamilySettings, isCassandra3: boolean): string[] {
  const { comment, speculativeRetry, caching, compaction, compression } = settings;
  if (!isCassandra3) refuseReadRepair(settings);
  const options = {
    ...Object.fromEntries(listNumericOptions(isCassandra3).map(([name, option]) => [option, settings[name]])),
    comment: comment === undefined ? undefined : quoteLiteral(comment),
    speculative_retry: speculativeRetry === undefined ? undefined : quoteLiteral(speculativeRetry),
    caching:
      caching &&
      writeMapLiteral({ keys: caching.keys.toUpperCase(), rows_per_partition: String(caching.rows).toUpperCase() }),
    compaction: compaction && writeMapLiteral({ ...compaction.options, class: compaction.class }),
    compression: compression === undefined ? undefined : writeCompression(compression),
  };
  return Object.entries(omitUndefined(options)).map(([option, value]) => `${option} = ${value}`);
}

/** Separates what the server has retired: read repair by chance in Cassandra 4, and date-tiered compaction in 5. */
export function separateRetired(settings: FamilySettings, major: number) {
  const { readRepairChance, localReadRepairChance, ...lasting } = settings;
  const isDateTiered = major >= 5 && settings.compaction?.class === 'DateTieredCompactionStrategy';
  const retired: FamilySettings = omitUndefined({
    readRepairChance: major > 3 && readRepairChance !== 0 ? readRepairChance : undefined,
    localReadRepairChance:
      major > 3 && localReadRepairChance !== DEFAULT_LOCAL_READ_REPAIR ? localReadRepairChance : undefined,
    compaction: isDateTiered ? settings.compaction : undefined,
  });
  const successor = isDateTiered ? { compaction: { class: 'TimeWindowCompactionStrategy', options: {} } } : undefined;
  const effective: FamilySettings = { ...(major > 3 ? lasting : settings), ...successor };
  return { effective, retired: Object.keys(retired).length > 0 ? retired : undefined };
}

function writeCompression(compression: NonNullable<FamilySettings['compression']>): string {
  if (compression === false) return writeMapLiteral({ enabled: 'false' });
  return writeMapLiteral({ class: compression.class, chunk_length_in_kb: compression.chunkLengthKb });
}

function refuseReadRepair({ readRepairChance, localReadRepairChance }: FamilySettings): void {
  if (!readRepairChance && (!localReadRepairChance || localReadRepairChance === DEFAULT_LOCAL_READ_REPAIR)) return;
  throw new ConfigurationError(
    'Cassandra 4 removed read repair by chance. Leave out readRepairChance and localReadRepairChance',
  );
}
