import { Release } from '../../cassandra/release.js';
import type { Nodes } from './driver/nodes.js';

const releases = new Map<string, Release>();

/** What a statement may rely on, whichever node it goes to. During an upgrade that is less than some nodes can do. */
export function findOldestRelease({ hosts }: Nodes): Release {
  const [oldest = '3.0'] = hosts
    .flatMap(({ cassandraVersion }) => cassandraVersion ?? [])
    .sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
  if (!releases.has(oldest)) releases.set(oldest, new Release(oldest));
  return releases.get(oldest)!;
}
