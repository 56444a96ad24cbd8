// Guardrails: limits that Cassandra 4.1 and later put on every role but superusers. A refused request has done nothing.

import { InvalidRequestError } from '../../../errors/index.js';

const VIOLATION = /^Guardrail (\w+) violated: /;

/** The guardrails whose setting in cassandra.yaml is not made from their name by the usual rule. */
const IRREGULAR_SETTINGS = new Map([
  ['table_properties', 'table_properties_disallowed'],
  ['read_consistency_levels', 'read_consistency_levels_disallowed'],
  ['write_consistency_levels', 'write_consistency_levels_disallowed'],
  ['replica_disk_usage', 'data_disk_usage_percentage_fail_threshold'],
]);

/** Why the client sent what was refused, where the caller could not know. */
const ADVICE = new Map([
  ['user_timestamps', 'Every write and deletion has a timestamp of its own, so that the later call wins'],
  ['table_properties', "A family's types are kept in its table's comment, so createFamily always sets that"],
  ['read_consistency_levels', 'Besides the level of each call, the client reads system tables at ONE'],
  ['write_consistency_levels', 'The server counts a serial level for every write: LOCAL_SERIAL beside a local level'],
  ['simplestrategy', 'Give `replication` by datacenter, such as { datacenter1: 3 }'],
]);

function findSetting(guardrail: string, message: string): string {
  if (guardrail.endsWith('_enabled')) return guardrail;
  const suffix = message.includes(' is not allowed') ? 'enabled' : 'fail_threshold';
  return IRREGULAR_SETTINGS.get(guardrail) ?? `${guardrail}_${suffix}`;
}

/** Adds the name of the setting to a guardrail's refusal. Any other message stays as it is. */
export function explainGuardrail(message: string): string {
  const guardrail = VIOLATION.exec(message)?.[1];
  if (guardrail === undefined) return message;
  const setting = `The setting is ${findSetting(guardrail, message)} in cassandra.yaml`;
  return [message.replace(/\.?\s*$/, ''), setting, ADVICE.get(guardrail) ?? []].flat().join('. ');
}

/** A guardrail on a size that the client chooses itself. Ordinary roles cannot read settings, so a refusal teaches it. */
export class LearnedLimit {
  #value = Number.POSITIVE_INFINITY;
  readonly #guardrail: string;

  constructor(guardrail: string) {
    this.#guardrail = guardrail;
  }

  /** Runs `work` with the size wanted or the limit, whichever is less, and again if the server tells a lower limit. */
  async run<Result>(wanted: number, work: (size: number) => Promise<Result>): Promise<Result> {
    for (;;) {
      const size = Math.min(wanted, this.#value);
      try {
        return await work(size);
      } catch (error) {
        const limit = this.#readLimit(error);
        if (limit === undefined || limit >= size) throw error;
        this.#value = Math.min(this.#value, limit);
      }
    }
  }

  #readLimit(error: unknown): number | undefined {
    if (!(error instanceof InvalidRequestError) || VIOLATION.exec(error.message)?.[1] !== this.#guardrail) return;
    const limit = /exceeds fail threshold of ([1-9]\d*)/.exec(error.message)?.[1];
    return limit === undefined ? undefined : Number(limit);
  }
}
