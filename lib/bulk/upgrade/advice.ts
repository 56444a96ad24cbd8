// The verdict and the steps for each family, and for its keyspace. No layout keeps Cassandra 4 or 5 from starting, so
// nothing else warns of those that they cannot read.

import { quoteIdentifier } from '../../cassandra/cql-text.js';
import type { Release } from '../../cassandra/release.js';
import type { Obstacle } from './obstacles.js';
import { quoteName } from './statements.js';
import type { StoredTable } from './stored-schema.js';

/** The kind of a family, as far as an upgrade depends on it. */
export type Layout = 'dynamic' | 'composite' | 'counter' | 'static' | 'mixed' | 'super' | 'super-counter' | 'cql';
/** How a family gets to Cassandra 4 and 5. `fix-first` is in place too, once what its reason names is put right. */
export type Verdict = 'in-place' | 'fix-first' | 'drop-compact-storage' | 'copy';

/** What one family needs before an upgrade. */
export interface FamilyAdvice {
  /** The name of the family, table or keyspace that the advice is for. */
  readonly name: string;
  /** The kind of family that it is. */
  readonly layout: Layout;
  /** How it gets to Cassandra 4 and 5. */
  readonly verdict: Verdict;
  /** Why, in a sentence or two. */
  readonly reason: string;
  /** What to do, in order. */
  readonly steps: readonly string[];
}

/** What the keyspace itself, and the cluster's system keyspaces, need before an upgrade. */
export interface KeyspaceAdvice extends Pick<FamilyAdvice, 'name' | 'reason' | 'steps'> {
  /** `fix-first` if what `reason` names must be put right before the upgrade. */
  readonly verdict: 'in-place' | 'fix-first';
}

/** What holds for all families of a keyspace. */
export interface KeyspaceFindings {
  readonly keyspace: string;
  /** `memory://` has none. */
  readonly release: Release | undefined;
  readonly keyspaceObstacles: readonly Obstacle[];
}

export interface FamilyFindings {
  readonly name: string;
  readonly layout: Layout;
  readonly obstacles: readonly Obstacle[];
  /** Whether a declared name is not UTF-8. */
  readonly hasUnnameableColumn?: boolean;
  /** Whether each cell is a CQL row whose value is of the empty type. */
  readonly isValueless?: boolean;
  /** For a static family, the number of rows that were sampled, unless those were all. */
  readonly sampled?: number | undefined;
  /** Adds the marker, where the table would not be known as a family without compact storage. */
  readonly markerStatement?: string | undefined;
  readonly indexes?: StoredTable['plainIndexes'] | undefined;
}

type Findings = FamilyFindings & KeyspaceFindings;

/** Each release reads the files of the one before it, and no older ones. */
const RELEASE_PATH = ['1.2.19', '2.0.17', '2.1.22'];
const UPGRADE_FILES = 'and run nodetool upgradesstables on every node.';
const LEAVE_THRIFT = 'On 3.11, move the application from thrift:// to cql://, since Cassandra 4 has no Thrift.';
const UPGRADE = 'Drain each node and upgrade it to 4.1, and from there to 5.0.';

/** The steps that take a cluster to 3.11. A rolling upgrade starts from a late patch of a release. */
function planPathTo311(release: Release | undefined): string[] {
  if (release === undefined || release.version.startsWith('3.11.')) return [];
  const isAhead = (version: string) => version.localeCompare(release.version, 'en', { numeric: true }) > 0;
  const stops = release.version.startsWith('2.2.') ? ['2.2.19'] : RELEASE_PATH;
  return [...stops.filter(isAhead), '3.11'].map((version) => `Upgrade to Cassandra ${version}, ${UPGRADE_FILES}`);
}

/** What a layout asks for on 3.11. */
type LayoutPlan = Pick<FamilyAdvice, 'verdict' | 'reason' | 'steps'>;

function planInPlace(reason: string, ...firstSteps: string[]): LayoutPlan {
  return { verdict: 'in-place', reason, steps: [...firstSteps, LEAVE_THRIFT] };
}

function planDrop({ keyspace, name, markerStatement, indexes = [] }: Findings, reason: string): LayoutPlan {
  const steps = [
    `${LEAVE_THRIFT} The drop breaks every Thrift caller at once.`,
    'Set enable_drop_compact_storage: true in cassandra.yaml, and restart each node.',
    ...(markerStatement ? [`So that it stays known as a family, run: ${markerStatement}`] : []),
    `While still on 3.11, run: ALTER TABLE ${quoteName(keyspace, name)} DROP COMPACT STORAGE;`,
    ...indexes.flatMap((index) => [
      `Its old index would fail queries on 4.1 and 5.0 whenever replicas differ, so run: DROP INDEX ${quoteName(keyspace, index.name)};`,
      `Queries by that column fail until the new index is built. Run: CREATE INDEX ${quoteIdentifier(index.name)} ON ${quoteName(keyspace, name)} (${index.target});`,
    ]),
  ];
  return { verdict: 'drop-compact-storage', reason, steps };
}

function planCopy({ keyspace, name, hasUnnameableColumn }: Findings, reason: string): LayoutPlan {
  // A name has at most 48 characters.
  const copy = `${name.slice(0, 43)}_copy`;
  // Thrift cannot page a super family that came from Cassandra 2, and only Thrift reaches a column without a name in CQL.
  const there = `${hasUnnameableColumn ? 'thrift' : 'cql'}://OLD/${keyspace} cql://NEW/${keyspace} --family ${name} --as ${copy}`;
  const back = `cql://NEW/${keyspace} cql://NEW/${keyspace} --family ${copy} --as ${name}`;
  const steps = [
    'Before any node leaves 3.11, stop the writes to this family.',
    `Copy it to a new table, in this cluster or a new one: teledamus copy ${there} --create`,
    `Check the copy: teledamus verify ${there}`,
    `Move the application to cql://, and run: DROP TABLE ${quoteName(keyspace, name)}; ` +
      `To keep the name, copy it back: teledamus copy ${back} --create`,
  ];
  return { verdict: 'copy', reason, steps };
}

function planLayout(findings: Findings): LayoutPlan {
  const { layout, sampled } = findings;
  if (layout === 'super-counter') {
    return planCopy(
      findings,
      'Cassandra 4 cannot read super counters, and 3.11 refuses to drop their compact storage.',
    );
  }
  if (findings.hasUnnameableColumn) return planCopy(findings, 'CQL cannot name a declared column that is not UTF-8.');
  if (findings.isValueless) {
    return planDrop(
      findings,
      'Cassandra 4 hides values of the empty type, and their timestamps, until compact storage is dropped.',
    );
  }
  switch (layout) {
    case 'super':
      return planDrop(
        findings,
        'Cassandra 4 cannot read super columns unless compact storage was dropped on 3.11; doing it later does not ' +
          'help. Their timestamps and TTLs then apply but cannot be read; copy the family instead to keep them readable.',
      );
    case 'mixed':
      return planDrop(findings, 'Rows hold undeclared columns, which CQL hides until compact storage is dropped.');
    case 'static':
      if (sampled === undefined) return planInPlace('Every column in every row is declared, so CQL shows them all.');
      return planInPlace(
        `Every column in ${sampled} sampled rows is declared. CQL would hide undeclared ones in the others.`,
        'To be sure of all rows, run this check with --sample all.',
      );
    case 'composite':
      return planInPlace(
        'CQL shows every column. Keep compact storage: without it, prefix-only names cannot be written.',
      );
    case 'cql':
      return { verdict: 'in-place', reason: 'It is a CQL table already.', steps: [] };
    default:
      return planInPlace('CQL shows every column, so the layout needs no change.');
  }
}

/** Obstacles go before a layout's own steps, since a copy would inherit them. */
function orderSteps(obstacles: readonly Obstacle[], release: Release | undefined): string[] {
  const listSteps = (on311: boolean) =>
    obstacles.flatMap(({ step, needs311 = false }) => (needs311 === on311 ? step : []));
  return [...listSteps(false), ...planPathTo311(release), ...listSteps(true)];
}

export function adviseOnFamily(findings: FamilyFindings, keyspaceFindings: KeyspaceFindings): FamilyAdvice {
  const { name, layout, obstacles } = findings;
  const { keyspace, release, keyspaceObstacles } = keyspaceFindings;
  const plan = planLayout({ ...findings, ...keyspaceFindings });
  return {
    name,
    layout,
    verdict: plan.verdict === 'in-place' && obstacles.length > 0 ? 'fix-first' : plan.verdict,
    reason: [...obstacles.map(({ reason }) => reason), plan.reason].join(' '),
    steps: [
      ...(keyspaceObstacles.length > 0 ? [`Alongside these steps, take those of the keyspace ${keyspace}.`] : []),
      ...orderSteps(obstacles, release),
      ...plan.steps,
      UPGRADE,
    ],
  };
}

/** `others` are the cluster's other keyspaces, any of which can keep a node from starting too. */
export function adviseOnKeyspace(findings: KeyspaceFindings, others: readonly string[]): KeyspaceAdvice {
  const { keyspace, release, keyspaceObstacles } = findings;
  return {
    name: keyspace,
    verdict: keyspaceObstacles.length > 0 ? 'fix-first' : 'in-place',
    reason: keyspaceObstacles.map(({ reason }) => reason).join(' ') || 'The keyspace itself needs no change.',
    steps: [
      ...(others.length > 0 ? [`Check the other keyspaces too: ${others.join(', ')}.`] : []),
      ...orderSteps(keyspaceObstacles, release),
      "Take each family's steps.",
      "Start from each new release's own cassandra.yaml, since it refuses removed settings. Keep num_tokens as it is.",
      UPGRADE,
    ],
  };
}
