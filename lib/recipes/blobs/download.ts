import { pMapIterable } from 'p-map';
import { quote } from '../../errors/wording.js';
import { NotFoundError } from '../../index.js';
import { CHUNK_SIZE, CONCURRENCY } from './chunks.js';
import type { StoredVersion, Versions } from './versions.js';

interface DownloadRequest {
  readonly key: string;
  readonly start: number;
  /** Included, and possibly past the object's end. */
  readonly end: number;
  readonly sha256: string | undefined;
  readonly signal: AbortSignal | undefined;
}

/** The requested part of each chunk of a version, or `undefined` for a chunk that is gone. */
function readParts({ chunks }: Versions, version: StoredVersion, { start, end, signal }: DownloadRequest) {
  const last = Math.min(end, version.size - 1);
  const firstChunk = Math.floor(start / CHUNK_SIZE);
  const length = start > last ? 0 : Math.floor(last / CHUNK_SIZE) - firstChunk + 1;
  const readPart = async (index: number) => {
    const offset = index * CHUNK_SIZE;
    return (await chunks.read(version, index, signal))?.subarray(Math.max(start - offset, 0), last + 1 - offset);
  };
  const indexes = Array.from({ length }, (_, position) => firstChunk + position);
  return pMapIterable(indexes, readPart, { concurrency: CONCURRENCY });
}

/** The bytes of one version of an object. If that is replaced before any were handed over, those of the next. */
export async function* download(versions: Versions, request: DownloadRequest): AsyncGenerator<Buffer> {
  const { key, sha256, signal } = request;
  const findCurrent = () => versions.findCurrent(key, versions.registers.startCall('read', signal));
  const fail = (reason: string) => new NotFoundError(`The object ${quote(key)} ${reason}`, { operation: 'read' });

  for (let version = await findCurrent(); ; ) {
    if (version === undefined) throw fail('does not exist');
    if (sha256 !== undefined && version.sha256 !== sha256) throw fail('has another checksum than the one asked for');
    let [hasBegun, isWhole] = [false, true];
    for await (const part of readParts(versions, version, request)) {
      if (part === undefined) {
        isWhole = false;
        break;
      }
      hasBegun = true;
      yield part;
    }
    if (isWhole) return;
    const next = await findCurrent();
    if (next?.id === version.id) throw fail('lacks a chunk. A level below QUORUM may miss one that was just written');
    if (hasBegun) throw fail('was replaced, was removed or has expired while it was being read');
    version = next;
  }
}
