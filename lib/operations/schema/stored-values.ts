// Reads what a family holds under the names that are about to be declared or indexed.

import { performance } from 'node:perf_hooks';
import { createFamilyError } from '../../backends/family-rules/new-families.js';
import type { Selection } from '../../backends/requests.js';
import type { Call } from '../../calls/call.js';
import { MAX_INDEXED_BYTES } from '../../cassandra/indexes.js';
import { DeadlineExceededError } from '../../errors/index.js';
import { quote } from '../../errors/wording.js';
import { type Entries, isSuperCell } from '../../model/cell.js';
import type { FamilyCodec } from '../../model/codecs.js';
import { canHold, canReadAs } from '../../model/compatibility.js';
import { type DeclaredColumn, type FamilyLayout, findDeclared } from '../../model/layout.js';
import { isValid } from '../../types/index.js';
import { openRange } from '../reading/ranges.js';
import { RowReader } from '../reading/row-reader.js';
import type { KeyspaceScope } from '../scope.js';

/** Filling an index reads the family again and writes each value. This is how many readings' time that is given. */
const READINGS_PER_FILL = 4;

const EVERY_COLUMN: Selection = { low: undefined, high: undefined, reversed: false, count: Infinity };

/** Why a stored value would be misread, unreadable or missed once the column is as wanted. */
function findProblem(live: FamilyLayout, { name, type, index }: DeclaredColumn, value: Buffer): string | undefined {
  if (!findDeclared(live, name) && !canReadAs(type, live.validator)) {
    return `a value of ${live.validator.notation}, which would be misread as ${type.notation}`;
  }
  if (!isValid(type, value)) return `a value that is no ${type.notation}`;
  if (!index || value.length <= MAX_INDEXED_BYTES) return undefined;
  return `a value of ${value.length} bytes, and an index takes at most ${MAX_INDEXED_BYTES}`;
}

const listCells = (entries: Entries) => [...entries].flatMap((entry) => (isSuperCell(entry) ? entry.columns : entry));

/** Throws if the time that is `left` is unlikely to do for a fill, judged by what a `reading` of the family took. */
export function checkTimeToFill(family: string, reading: number, left: number): void {
  if (left >= reading * READINGS_PER_FILL) return;
  const advised = Math.ceil((2 * (READINGS_PER_FILL + 1) * reading) / 1000) * 1000;
  throw new DeadlineExceededError(
    `Reading ${quote(family)} took ${Math.round(reading)} ms, which leaves too little time to fill its index. ` +
      `Nothing was changed. Give a timeout of ${advised} ms or more`,
  );
}

/** Throws unless every value on every replica suits its column. It reads the whole family, at ALL. */
export async function checkStoredValues(
  scope: KeyspaceScope,
  codec: FamilyCodec,
  columns: readonly DeclaredColumn[],
  call: Call,
): Promise<void> {
  const { layout, cells } = codec;
  const doubtful = columns.filter(({ type, index }) => index || !canHold(type, layout.validator));
  if (doubtful.length === 0) return;
  const names = doubtful.map(({ name }) => name).sort((a, b) => cells.names.order.compare(a, b));
  const pager = openRange(scope, new RowReader(scope.backend.data, codec), {
    ranges: [{ from: { token: scope.cluster.backend.partitioner.minToken }, to: undefined }],
    selection: layout.subComparator ? EVERY_COLUMN : { names },
    filters: [],
    limit: Infinity,
  })!;
  const start = performance.now();
  let needsFill = false;
  while (!pager.isDone) {
    for (const { key, entries } of await pager.next({ ...call, consistency: 'ALL' })) {
      for (const { name, value } of listCells(entries)) {
        const column = doubtful.find((each) => cells.names.order.compare(each.name, name) === 0);
        const problem = column && findProblem(layout, column, value);
        needsFill ||= column?.index !== undefined;
        if (problem === undefined) continue;
        throw createFamilyError(
          layout.name,
          `column ${cells.names.show(name)} of row ${cells.keys.show(key)} holds ${problem}. ` +
            'Give the new column another name, or delete such values first',
        );
      }
    }
  }
  const now = performance.now();
  if (needsFill) checkTimeToFill(layout.name, now - start, call.deadline - now);
}
