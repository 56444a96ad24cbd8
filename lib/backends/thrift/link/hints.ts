import { type CassandraError, ConnectionLostError, NoHostAvailableError } from '../../../errors/index.js';
import { type Address, formatAddress } from '../../../model/settings.js';
import type { Connection } from '../../../wire/connection.js';

const THRIFT_PORT = 9160;
const CQL_PORT = 9042;

type Stage = Connection['stage'];

function hintFor(code: string, { port }: Address, stage: Stage, usesTls: boolean): string | undefined {
  if (code === 'ECONNREFUSED' && port === THRIFT_PORT) {
    return (
      'Cassandra 2.2 to 3.11 open this port only with start_rpc: true in cassandra.yaml, or after nodetool enablethrift. ' +
      'Cassandra 4 and later have no Thrift: use a cql:// URL'
    );
  }
  if (/CERT|UNABLE_TO_VERIFY/.test(code) && stage === 'securing') {
    return "Give the authority that signed the node's certificate as tls.ca, and dial a name that the certificate lists";
  }
  if (port === CQL_PORT) return `${CQL_PORT} is usually the CQL port: use the Thrift port, or a cql:// URL`;
  if (stage === 'dialling') return undefined;
  if (!usesTls) return 'If the node has client_encryption_options enabled, set the tls option';
  return 'Check that the node has client_encryption_options enabled, and whether it wants a client certificate (tls.cert, tls.key)';
}

/** Rewords the loss of a connection that never became usable, with the likely reason. Other errors stay as they are. */
export function explainFailureToOpen(
  error: CassandraError,
  address: Address,
  stage: Stage,
  usesTls: boolean,
): CassandraError {
  if (!(error instanceof ConnectionLostError)) return error;
  const cause = error.cause as (NodeJS.ErrnoException & { reason?: string }) | undefined;
  const code = cause?.code ?? '';
  const reason = cause === undefined ? 'it closed the connection' : (cause.reason ?? (cause.message || code));
  const hint = hintFor(code, address, stage, usesTls);
  return new NoHostAvailableError(`Cannot connect to ${formatAddress(address)}: ${reason}${hint ? `. ${hint}` : ''}`, {
    cause,
  });
}

export function silenceError(address: Address, stage: Stage, timeout: number): CassandraError {
  const silent = `${formatAddress(address)} did not answer within the connectTimeout of ${timeout} ms`;
  if (stage !== 'dialling') return new NoHostAvailableError(`${silent}, although it accepted the connection`);
  return new NoHostAvailableError(silent, {
    cause: Object.assign(new Error('connect ETIMEDOUT'), { code: 'ETIMEDOUT' }),
  });
}
