// The files that commands read.

import { open, stat } from 'node:fs/promises';
import type { Readable } from 'node:stream';
import { makeAbortable } from '../../bulk/common/sources.js';
import { parseLine, readLines } from '../../bulk/format/lines.js';
import { checkSplit, type SplitBounds } from '../../bulk/scan/checkpoint.js';
import type { Session } from '../session.js';

const MAX_SPLIT_LINE_BYTES = 1 << 20;

export async function openInput(session: Session, path: string): Promise<Readable> {
  if (path !== '-') return (await open(path)).createReadStream();
  if ('isTTY' in session.stdin && session.stdin.isTTY) session.note('Reading from standard input; Ctrl-D ends it.');
  return session.stdin;
}

/** The splits in all these files, each once. */
export async function readSplits(session: Session, paths: readonly string[]): Promise<SplitBounds[]> {
  const splits = new Map<string, SplitBounds>();
  for (const path of paths) {
    const input = makeAbortable(await openInput(session, path), session.signal);
    for await (const line of readLines(input, MAX_SPLIT_LINE_BYTES)) {
      const split = checkSplit(parseLine(line), `Line ${line.number} of the splits`);
      splits.set(JSON.stringify(split), split);
    }
  }
  return [...splits.values()];
}

/** Whether both paths lead to one file that exists. */
export async function isSameFile(one: string, other: string): Promise<boolean> {
  const [a, b] = await Promise.all([one, other].map((path) => stat(path).catch(() => undefined)));
  return a !== undefined && a.dev === b?.dev && a.ino === b.ino;
}
