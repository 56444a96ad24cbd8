import { quote } from '../../errors/wording.js';
import type { Client } from '../../index.js';
import { checkOptions, optionalString } from '../../model/options.js';
import { type OpenFamily, redefine } from '../common/family.js';
import { callOptionsOf, checkClient, type RequestOptions } from '../common/options.js';
import type { FamilyReport, Report } from '../common/progress.js';
import { type Plan, planIn, TRAVERSAL_OPTIONS, type TraversalOptions } from '../scan/plan.js';
import { Traversal } from '../scan/traversal.js';
import { CheckpointFile, type Place } from './checkpoint-file.js';
import { type ExpiryOptions, unitIn } from './expiry.js';
import { type FamilyChoice, newNameIn, openSources, openTarget } from './families.js';
import { SINK_OPTIONS, Sink, type SinkOptions, sinkSettingsIn } from './sink.js';
import { PieceReader } from './source.js';

/** Options of `copy`. */
export interface CopyOptions extends TraversalOptions, FamilyChoice, SinkOptions, ExpiryOptions {
  /** A file in which progress is kept. If it exists, the copy goes on from it; it is deleted once all is copied. */
  checkpoint?: string | undefined;
}

const OPTIONS = new Set([...TRAVERSAL_OPTIONS, ...SINK_OPTIONS, 'family', 'as', 'checkpoint', 'timestampUnit']);

async function placeOf(db: Client, request: RequestOptions): Promise<Place> {
  const { name, nodes } = await db.cluster.describe(callOptionsOf(request));
  return { cluster: name, keyspace: db.keyspaceName, nodes: nodes.map(({ address }) => address) };
}

/** The checkpoint moves only past pages that are written, and writing a page again changes nothing. */
async function copyFamily(
  source: OpenFamily,
  reader: PieceReader,
  sink: Sink,
  plan: Plan,
  file: CheckpointFile | undefined,
): Promise<FamilyReport> {
  const traversal = await Traversal.of(source, source.raw, { ...plan, resume: file?.scanOf(source.name) });
  try {
    await traversal.run({
      take: async (page, request) => sink.write(await reader.read(page, request), request),
      advanced: () => file?.saveIfDue(() => traversal.checkpoint()),
    });
  } finally {
    await file?.save(traversal.checkpoint());
  }
  const { family, rows, columns } = traversal.progress;
  return { family, rows, columns };
}

/** Copies families with their bytes, timestamps and moments of expiry. Running it again changes nothing. */
export async function copy(from: Client, to: Client, options: CopyOptions): Promise<Report> {
  checkClient(from, 'from');
  checkClient(to, 'to');
  const given = checkOptions(options, OPTIONS);
  const plan = planIn(given);
  const { request } = plan;
  const settings = sinkSettingsIn(given);
  const policy = { unit: unitIn(given), strict: true };
  const as = newNameIn(given);
  const path = optionalString(given.checkpoint, 'checkpoint');

  const warnings: string[] = [];
  const sources = await openSources(from, given.family, request, warnings);
  const family = given.family === undefined ? undefined : sources[0]?.name;
  const identity = async () => ({ from: await placeOf(from, request), to: await placeOf(to, request), family, as });
  const file = path === undefined ? undefined : await CheckpointFile.open(path, await identity());

  // Every target is checked before the first row is copied, since that may be hours before the last.
  const pairs: { source: OpenFamily; sink: Sink }[] = [];
  for (const source of sources) {
    const definition = redefine(source.live, { name: as ?? source.name });
    const target = await openTarget(to, definition, settings.create, request, warnings);
    // What the checkpoint counts as copied went with the family that was there before.
    if (target.isNew) await file?.forget(source.name);
    if (file?.scanOf(source.name)) warnings.push(`${quote(source.name)} was resumed: its counts are of this run alone`);
    pairs.push({ source, sink: new Sink(target.family, settings) });
  }

  const families: FamilyReport[] = [];
  for (const { source, sink } of pairs) {
    const reader = new PieceReader(source, policy);
    families.push(await copyFamily(source, reader, sink, plan, file));
    warnings.push(...reader.warnings, ...sink.warnings);
  }
  await file?.remove();
  return { families, warnings };
}
