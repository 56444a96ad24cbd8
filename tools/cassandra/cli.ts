import { messageOf } from '../process/progress.js';
import { findKeptNode, keepNode, type KeptNode, stopKeptNode } from './kept.js';
import { logFileIn } from './node.js';
import { DEFAULT_VERSION, RELEASES, type Version, VERSIONS } from './releases.js';

const USAGE = `Usage: npm run cassandra -- start|stop|status [${VERSIONS.join('|')}]

Keeps a local node up between runs; specs and examples use it instead of starting their own.
Without a version, start and stop mean ${DEFAULT_VERSION}, and status lists all. Stopping a node deletes its data.`;

function describe(node: KeptNode): string {
  const urls = [...(node.speaksThrift ? [node.thriftUrl()] : []), node.cqlUrl()];
  const details = [...urls, `log: ${logFileIn(node.directory)}`];
  return [`Cassandra ${node.release} is running (pid ${node.pid})`, ...details].join('\n  ');
}

function status(version: Version): string {
  const node = findKeptNode(version);
  return node ? describe(node) : `Cassandra ${RELEASES[version].number} is not running`;
}

async function stop(version: Version): Promise<string> {
  return (await stopKeptNode(version)) ? `Cassandra ${RELEASES[version].number} is stopped` : status(version);
}

async function main([command, named, ...surplus]: string[]): Promise<string> {
  const version = VERSIONS.find((known) => known === (named ?? DEFAULT_VERSION));
  if (!version || surplus.length > 0) throw new Error(USAGE);
  if (command === 'start') return describe(await keepNode(version));
  if (command === 'stop') return stop(version);
  if (command === 'status') return (named ? [version] : VERSIONS).map(status).join('\n');
  throw new Error(USAGE);
}

try {
  console.log(await main(process.argv.slice(2)));
} catch (error) {
  console.error(messageOf(error));
  process.exitCode = 1;
}
