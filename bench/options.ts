import { join, resolve } from 'node:path';
import { Command, InvalidArgumentError, Option } from 'commander';
import { CONTENDERS, type ContenderName } from './comparison/contender.js';
import { DATA_KINDS, type DataKind } from './comparison/data.js';
import { WORKLOADS, type WorkloadName } from './comparison/workloads.js';
import { ROOT } from './support/worker.js';

const PARTS = ['comparison', 'linearity', 'heap', 'import', 'cluster', 'speculation', 'bulk', 'mapper'] as const;
export type Part = (typeof PARTS)[number];

export interface Options {
  readonly parts: readonly Part[];
  readonly workloads: readonly WorkloadName[];
  readonly contenders: readonly ContenderName[];
  readonly data: readonly DataKind[];
  readonly callers: readonly number[];
  readonly rounds: number;
  readonly milliseconds: number;
  readonly record?: true;
  readonly profiles?: string;
  readonly ports?: readonly number[];
  readonly dist: string;
  readonly baseline?: string;
}

function count(text: string): number {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new InvalidArgumentError('Expected a whole number above 0.');
}

const counts = (text: string) => text.split(',').map(count);

function someOf(flag: string, description: string, known: readonly string[]): Option {
  return new Option(`${flag} <list>`, description).default(known, known.join()).argParser((text) => {
    const chosen = text.split(',');
    if (chosen.every((name) => known.includes(name))) return known.filter((name) => chosen.includes(name));
    throw new InvalidArgumentError(`Choose among ${known.join()}.`);
  });
}

/** These make a run other than the one that the page describes. */
const NARROWING = ['workloads', 'contenders', 'data', 'callers', 'rounds', 'milliseconds', 'profiles', 'ports'];

function baselineOption(): Option {
  const option = new Option('--baseline <folder>', 'an earlier build, which takes part in the same rounds');
  return option.argParser((path) => resolve(path));
}

export function readOptions(): Options {
  return new Command('npm run bench --')
    .addOption(someOf('--parts', 'what to measure', PARTS))
    .addOption(new Option('--record', 'write the figures into docs/performance.md').conflicts(NARROWING))
    .addOption(someOf('--workloads', 'of the comparison', Object.keys(WORKLOADS)))
    .addOption(someOf('--contenders', 'of the comparison', Object.keys(CONTENDERS)))
    .addOption(someOf('--data', 'of the comparison', DATA_KINDS))
    .option('--callers <list>', 'calls in flight', counts, [1, 64])
    .option('--rounds <count>', 'for each figure', count, 21)
    .option('--milliseconds <count>', 'of a round', count, 250)
    .option('--profiles <folder>', "for each contender's CPU profile", (path) => resolve(path))
    .option('--ports <thrift,cql>', 'of a node on 127.0.0.1, in place of a private one', counts)
    .option('--dist <folder>', 'another build of the package', (path) => resolve(path), join(ROOT, 'dist'))
    .addOption(baselineOption())
    .parse()
    .opts<Options>();
}
