import type { DecodedCqlResult } from '../../../../gen-thrift/index.js';
import type { Release } from '../../../cassandra/release.js';
import { parseType } from '../../../types/index.js';
import type { CqlReply } from '../../requests.js';
import { widenResult } from '../workarounds/short-collections.js';

/** The server tells the order of the columns only through the rows. Without any, they come sorted by name. */
export function toCqlReply({ rows = [], schema }: DecodedCqlResult, release: Release): CqlReply {
  const hasLongCollections = release.has('longCollections');
  const notations = new Map(schema?.value_types.map(([name, notation]) => [name.toString(), notation]));
  const names = rows[0]?.columns.map(({ name }) => name.toString()) ?? [...notations.keys()].sort();
  const columns = names.map((name) => ({ name, type: parseType(notations.get(name) ?? 'BytesType') }));
  return {
    columns,
    rows: rows.map((row) =>
      columns.map(({ type }, index) => {
        const cell = row.columns[index];
        if (!cell?.hasValue) return null;
        return hasLongCollections ? cell.value : widenResult(cell.value, type);
      }),
    ),
  };
}
