// What becomes of each layout on Cassandra 4 and 5. No layout keeps those from starting, so nothing else warns.

/** The kind of a family, as far as an upgrade depends on it. */
export type Layout = 'dynamic' | 'composite' | 'counter' | 'static' | 'mixed' | 'super' | 'super-counter' | 'cql';
/** How a family gets to Cassandra 4 and 5. */
export type Verdict = 'in-place' | 'drop-compact-storage' | 'copy';

/** What one family needs before an upgrade. */
export interface FamilyAdvice {
  readonly name: string;
  readonly layout: Layout;
  readonly verdict: Verdict;
  /** Why, in a sentence or two. */
  readonly reason: string;
  /** What to do, in order. */
  readonly steps: readonly string[];
}

export interface Findings {
  readonly keyspace: string;
  readonly name: string;
  readonly layout: Layout;
  readonly onCassandra2: boolean;
  /** Whether a declared name is not UTF-8. */
  readonly hasUnnameableColumn: boolean;
  /** Whether each cell is a CQL row whose value is of the empty type. */
  readonly isValueless?: boolean;
  /** For a static family, the number of rows that were sampled, unless those were all. */
  readonly sampled: number | undefined;
}

const TO_3_11 = 'Upgrade to Cassandra 3.11, and run nodetool upgradesstables on every node.';
const LEAVE_THRIFT = 'On 3.11, move the application from thrift:// to cql://, since Cassandra 4 has no Thrift.';
const UPGRADE = 'Drain each node and upgrade it to 4.1, and from there to 5.0.';

type Plan = Pick<FamilyAdvice, 'verdict' | 'reason' | 'steps'>;

const inPlace = (reason: string, ...first: string[]): Plan => ({
  verdict: 'in-place',
  reason,
  steps: [...first, LEAVE_THRIFT, UPGRADE],
});

function dropping({ keyspace, name }: Findings, reason: string): Plan {
  const steps = [
    `${LEAVE_THRIFT} The drop breaks every Thrift caller at once.`,
    'Set enable_drop_compact_storage: true in cassandra.yaml, and restart each node.',
    `While still on 3.11, run: ALTER TABLE "${keyspace}"."${name}" DROP COMPACT STORAGE;`,
    UPGRADE,
  ];
  return { verdict: 'drop-compact-storage', reason, steps };
}

function copying({ name }: Findings, reason: string): Plan {
  const operands = `thrift://OLD/KEYSPACE cql://NEW/KEYSPACE --family ${name}`;
  const steps = [
    'Before any node leaves 3.11, stop the writes to this family.',
    `Copy it to a new table, in a new cluster or with --as in this one: teledamus copy ${operands} --create`,
    `Check the copy: teledamus verify ${operands}`,
    'Move the application to the new table, over cql://, and drop the old family.',
    UPGRADE,
  ];
  return { verdict: 'copy', reason, steps };
}

function planFor(findings: Findings): Plan {
  const { layout, sampled } = findings;
  if (layout === 'super-counter') {
    return copying(findings, 'Cassandra 4 cannot read super counters, and 3.11 refuses to drop their compact storage.');
  }
  if (findings.hasUnnameableColumn) return copying(findings, 'CQL cannot name a declared column that is not UTF-8.');
  if (findings.isValueless) {
    return dropping(
      findings,
      'Cassandra 4 hides values of the empty type, and their timestamps, until compact storage is dropped.',
    );
  }
  switch (layout) {
    case 'super':
      return dropping(
        findings,
        'Cassandra 4 cannot read super columns unless compact storage was dropped on 3.11; doing it later does not ' +
          'help. Their timestamps and TTLs then apply but cannot be read; copy the family instead to keep them readable.',
      );
    case 'mixed':
      return dropping(findings, 'Rows hold undeclared columns, which CQL hides until compact storage is dropped.');
    case 'static':
      if (sampled === undefined) return inPlace('Every column in every row is declared, so CQL shows them all.');
      return inPlace(
        `Every column in ${sampled} sampled rows is declared. CQL would hide undeclared ones in the others.`,
        'To be sure of all rows, run this check with --sample all.',
      );
    case 'composite':
      return inPlace('CQL shows every column. Keep compact storage: without it, prefix-only names cannot be written.');
    case 'cql':
      return { verdict: 'in-place', reason: 'It is a CQL table already.', steps: [UPGRADE] };
    default:
      return inPlace('CQL shows every column, and the table needs no change.');
  }
}

export function adviceFor(findings: Findings): FamilyAdvice {
  const { name, layout, onCassandra2 } = findings;
  const plan = planFor(findings);
  return { name, layout, ...plan, steps: onCassandra2 ? [TO_3_11, ...plan.steps] : plan.steps };
}
