import { Cassandra } from '../../../../gen-thrift/index.js';
import type { Call } from '../../../calls/call.js';
import { awaitSchemaAgreement } from '../../agreement.js';
import { DESCRIBE, type Transport } from '../transport.js';

export function awaitAgreement(transport: Transport, call: Call): Promise<void> {
  return awaitSchemaAgreement(() => transport.send(Cassandra.describe_schema_versions, {}, DESCRIBE, call), call);
}
