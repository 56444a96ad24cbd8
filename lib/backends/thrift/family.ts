import type { FamilyHandle } from '../../model/layout.js';
import type { Read } from '../requests.js';
import type { TtlLayout } from '../ttl-checks.js';

/** A family as the Thrift back end describes it, with what its workarounds need to know. */
export interface ThriftFamily extends FamilyHandle, TtlLayout {
  readonly backend: 'thrift';
  /** In a super family on Cassandra 3: the names of its CQL columns, which the server confuses with sub-columns. */
  readonly cqlColumnNames?: readonly Buffer[];
}

export type ThriftRead = Read<ThriftFamily>;
