// The errors of a connection that never became usable, with the likely reason.

import { type CassandraError, ConnectionLostError, NoHostAvailableError } from '../errors/index.js';
import { type Address, formatAddress } from '../model/settings.js';

export const THRIFT_PORT = 9160;
const CQL_PORT = 9042;

/** How far a connection has come. */
export type Stage = 'dialling' | 'securing' | 'connected';

/** What was being opened, and how far it came. */
export interface Opening {
  readonly protocol: 'thrift' | 'cql';
  readonly address: Address;
  readonly stage: Stage;
  readonly usesTls: boolean;
}

const CHECK_CQL_PORT = 'Is that the CQL port, and does `tls` match the server?';

function findHint(code: string, { protocol, address: { port }, stage, usesTls }: Opening): string | undefined {
  if (/CERT|UNABLE_TO_VERIFY/.test(code) && stage === 'securing') {
    return "Give the authority that signed the node's certificate as tls.ca, and dial a name that the certificate lists";
  }
  if (protocol === 'cql') return stage === 'dialling' ? undefined : CHECK_CQL_PORT;
  if (code === 'ECONNREFUSED' && port === THRIFT_PORT) {
    return (
      'Cassandra 2.2 to 3.11 open this port only with start_rpc: true in cassandra.yaml, or after nodetool enablethrift. ' +
      'Cassandra 4 and later have no Thrift: use a cql:// URL'
    );
  }
  if (port === CQL_PORT) return `${CQL_PORT} is usually the CQL port: use the Thrift port, or a cql:// URL`;
  if (stage === 'dialling') return undefined;
  if (!usesTls) return 'If the node has client_encryption_options enabled, set the tls option';
  return 'Check that the node has client_encryption_options enabled, and whether it wants a client certificate (tls.cert, tls.key)';
}

/** Rewords the loss of a connection that was being opened. Other errors stay as they are. */
export function explainFailureToOpen(error: CassandraError, opening: Opening): CassandraError {
  if (!(error instanceof ConnectionLostError)) return error;
  const cause = error.cause as (NodeJS.ErrnoException & { reason?: string }) | undefined;
  const code = cause?.code ?? '';
  const reason = cause === undefined ? 'it closed the connection' : (cause.reason ?? (cause.message || code));
  const hint = findHint(code, opening);
  const message = `Cannot connect to ${formatAddress(opening.address)}: ${reason}${hint ? `. ${hint}` : ''}`;
  return new NoHostAvailableError(message, { cause });
}

export function createConnectTimeoutError({ protocol, address, stage }: Opening, timeout: number): CassandraError {
  const silent = `${formatAddress(address)} did not answer within the connectTimeout of ${timeout} ms`;
  if (stage !== 'dialling') {
    const hint = protocol === 'cql' ? `. ${CHECK_CQL_PORT}` : '';
    return new NoHostAvailableError(`${silent}, although it accepted the connection${hint}`);
  }
  return new NoHostAvailableError(silent, {
    cause: Object.assign(new Error('connect ETIMEDOUT'), { code: 'ETIMEDOUT' }),
  });
}
