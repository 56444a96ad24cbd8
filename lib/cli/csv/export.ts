// `export --csv` and `list --csv`.

import { type Piece, toCells } from '../../bulk/common/cells.js';
import { isSuper, type OpenFamily, openFamily } from '../../bulk/common/family.js';
import type { ExportOptions } from '../../bulk/index.js';
import { iterateConcurrently } from '../../bulk/scan/page-channel.js';
import type { Page } from '../../bulk/scan/pages.js';
import { parsePlan, Traversal } from '../../bulk/scan/traversal.js';
import type { Client } from '../../index.js';
import { applyAssumptions, type Assumptions } from '../assume.js';
import type { Session } from '../session.js';
import { formatField } from './fields.js';
import { type CsvOutputFlags, getOnlyFamily, refuseBesideCsv } from './flags.js';
import { KEY_HEADING } from './layouts.js';
import { formatCsv, formatLines } from './write.js';

type ExportFlags = ExportOptions & CsvOutputFlags & { readonly assume?: Assumptions | undefined };

/** CSV has no place for an expiry, so none is looked up. */
function toPieces({ live }: OpenFamily, { rows, continues }: Page): Piece[] {
  return rows.map((row, at) => ({
    key: row.rawKey,
    cells: toCells(row, isSuper(live)),
    continued: continues && at === 0,
  }));
}

export async function* exportCsv(session: Session, db: Client, flags: ExportFlags): AsyncGenerator<string> {
  const name = getOnlyFamily(flags.family);
  refuseBesideCsv(flags, ['concurrency'], 'the lines of a row stay together, so one split is read at a time');
  refuseBesideCsv(flags, ['timestampUnit'], 'it holds no timestamps');
  const plan = parsePlan({ ...flags, concurrency: 1 });
  const family = applyAssumptions(await openFamily(db, name, plan.request), flags.assume, session.onWarning);
  yield* formatCsv(family.typed, flags.layout, () =>
    iterateConcurrently<Piece[]>(plan.request.signal, async (send, signal) => {
      const traversal = await Traversal.open(family, family.raw, plan);
      await traversal.run({ onPage: (page) => send(toPieces(family, page)) }, signal);
    }),
  );
}

interface PrintOptions extends CsvOutputFlags {
  readonly limit: number;
  readonly keysOnly?: boolean | undefined;
}

/** Prints at most `limit` rows. Tells whether there were none, or more. */
export async function printCsv(
  session: Session,
  family: OpenFamily,
  readPages: () => AsyncIterable<Page>,
  { layout, limit, keysOnly }: PrintOptions,
) {
  let rows = 0;
  async function* read() {
    rows = 0;
    for await (const page of readPages()) {
      yield toPieces(family, page).filter(({ continued }) => continued || ++rows <= limit);
      if (rows > limit) return;
    }
  }
  async function* formatKeys() {
    yield formatLines([[KEY_HEADING]]);
    for await (const pieces of read())
      yield formatLines(pieces.map(({ key }) => [formatField(family.typed.types.key, key)]));
  }
  for await (const chunk of keysOnly ? formatKeys() : formatCsv(family.typed, layout, read)) await session.write(chunk);
  return { isEmpty: rows === 0, isCut: rows > limit };
}
