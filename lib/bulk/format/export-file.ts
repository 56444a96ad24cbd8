// An export as a file, whose path holds either the earlier content or the complete new one.

import { resolve } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { checkOptions, optionalString, type Unchecked } from '../../calls/options.js';
import type { ReadsAt } from '../../calls/refusals.js';
import { quote, wrongArgument } from '../../errors/wording.js';
import { type Client, InvalidArgumentError } from '../../index.js';
import { checkClient } from '../common/options.js';
import { type Destination, findDestination, replaceFile } from '../common/replace-file.js';
import { Warnings } from '../common/report.js';
import { parsePlan } from '../scan/traversal.js';
import { CheckpointFile, identifyTransfer, refuseFile } from '../transfer/checkpoint-file.js';
import { identifyKeyspace, parseChoice } from '../transfer/families.js';
import { EXPORT_OPTIONS, type ExportOptions, generateExport } from './export.js';
import { type Extent, getPartialPath, PartialFile } from './partial-file.js';
import type { ExportPlace } from './journal.js';

/** Options of `exportToFile`. */
export interface ExportFileOptions extends ExportOptions {
  /** A file in which progress is kept. If it exists, the export goes on from it; it is deleted at the end. */
  checkpoint?: string | undefined;
}

/** What the checkpoint holds. Once the export is complete there is no place. */
interface ExportState extends Extent {
  readonly place: ExportPlace | undefined;
}

const OPTIONS = new Set([...EXPORT_OPTIONS, 'checkpoint']);
const GZIP_CHUNK_BYTES = 1 << 16;

const isGzipped = (path: string) => path.endsWith('.gz');

/** A stream over a file handle would close it, or keep it from closing, so the last stage writes by itself. */
export function writeExport(path: string, chunks: AsyncIterable<string>): Promise<void> {
  return replaceFile(path, (file) => {
    const save = async (data: AsyncIterable<string | Buffer>) => {
      for await (const chunk of data) await file.writeFile(chunk);
    };
    return isGzipped(path) ? pipeline(chunks, createGzip({ chunkSize: GZIP_CHUNK_BYTES }), save) : save(chunks);
  });
}

async function openCheckpoint(db: Client, output: Destination, path: string, given: Unchecked, warnings: Warnings) {
  const plan = parsePlan(given);
  const choice = parseChoice(given);
  if (!output.isReplaceable)
    throw new InvalidArgumentError(`${quote(output.path)} is not a regular file, so an export to it cannot resume`);
  if ([output.path, getPartialPath(output.path)].includes(resolve((await findDestination(path)).path)))
    throw new InvalidArgumentError('`checkpoint` (--checkpoint) needs a file of its own');
  const sides = { from: await identifyKeyspace(db, plan.request) };
  return CheckpointFile.open(path, 'export', identifyTransfer(sides, choice, plan, `to ${output.path}`), warnings);
}

/** The text is on disk before the checkpoint that counts it, and a resumed run cuts off whatever came after. */
async function writeResumably(db: Client, path: string, checkpoint: string, given: Unchecked, warnings: Warnings) {
  const output = await findDestination(path);
  const file = await openCheckpoint(db, output, checkpoint, given, warnings);
  const earlier = file.state as ExportState | undefined;
  const isComplete = earlier !== undefined && earlier.place === undefined;
  // The earlier run was stopped between its last two steps.
  if (isComplete && (await PartialFile.isPublished(output, earlier))) return file.remove();

  const partial = await PartialFile.open(output, isGzipped(path), earlier);
  if (partial === undefined) {
    const lost = quote(getPartialPath(output.path));
    throw refuseFile(
      checkpoint,
      `counts on ${lost}, which is gone or has changed; delete the checkpoint to start anew`,
    );
  }
  try {
    if (earlier) warnings.add('The export was resumed: it holds rows as each of its runs read them');
    const save = async (place: ExportPlace | undefined) =>
      file.saveState({ ...(await partial.sync()), place } satisfies ExportState);
    const onPlace = async (getPlace: () => ExportPlace) => (file.claimSave() ? save(getPlace()) : undefined);
    if (!isComplete) {
      for await (const text of generateExport(db, given, warnings, { earlier: earlier?.place, onPlace }))
        await partial.write(text);
      await save(undefined);
    }
    await partial.publish(path);
  } finally {
    await partial.close();
  }
  await file.remove();
}

/**
 * Writes an export to a file, gzipped if its name ends in `.gz`. An earlier file stays until the new one is complete.
 *
 * @example
 * ```ts
 * import { exportToFile } from 'teledamus/bulk';
 *
 * const { warnings } = await exportToFile(db, 'shop.jsonl.gz', { consistency: 'QUORUM' });
 * for (const warning of warnings) console.warn(warning);
 * ```
 */
export async function exportToFile<Options>(
  db: Client,
  path: string,
  options: ExportFileOptions & ReadsAt<Options>,
): Promise<{
  /** What did not go as a user would assume, as sentences. */
  readonly warnings: readonly string[];
}> {
  checkClient(db);
  if (typeof path !== 'string') throw wrongArgument('path', "a file's path", path);
  const given = checkOptions(options, OPTIONS);
  const checkpoint = optionalString(given.checkpoint, 'checkpoint');
  const warnings = new Warnings(given);
  if (checkpoint === undefined) await writeExport(path, generateExport(db, given, warnings));
  else await writeResumably(db, path, checkpoint, given, warnings);
  return { warnings: warnings.list };
}
