// The calls that change the state of a connection.

import { AuthenticationException } from '../../../gen-thrift/index.js';
import { AuthenticationError } from '../../errors/index.js';
import { timeUuid, types } from '../../types/index.js';
import { refuseKeyspace } from '../calls/exceptions.js';
import type { Handler } from './handler.js';

/** Far above any real one. Each is kept for as long as its connection lasts. */
const MAX_CREDENTIAL_LENGTH = 16_384;
const MAX_KEYSPACE_LENGTH = 256;

export const login: Handler<'login'> = async ({ auth_request }, { session, upstream, settings, context }) => {
  const [username = '', password = ''] = ['username', 'password'].map((name) => auth_request.credentials.get(name));
  if (username.length + password.length > MAX_CREDENTIAL_LENGTH) {
    throw new AuthenticationException({ why: 'The username or the password is too long' });
  }
  try {
    if (await session.logIn(upstream, { username, password }, settings.maxLogins)) return;
  } catch (error) {
    if (!(error instanceof AuthenticationError)) throw error;
    // The cluster's message names the user, and people type passwords there too.
    context.log.write('login', 'warning', `The cluster refused the login of the client ${session.peer}`);
    throw new AuthenticationException({ why: error.message });
  }
  context.reportRefusal('maxLogins', session.peer);
  throw new AuthenticationException({
    why: `The gateway has its limit of ${settings.maxLogins} users; raise --max-logins`,
  });
};

/** Before a login any name is taken, as on Cassandra: Hector chooses its keyspace first. */
export const set_keyspace: Handler<'set_keyspace'> = async ({ keyspace }, served) => {
  const { session, upstream } = served;
  const cluster = served.findCluster();
  if (keyspace.length > MAX_KEYSPACE_LENGTH) refuseKeyspace(keyspace);
  if (cluster && keyspace !== 'system' && !(await upstream.hasKeyspace(cluster, keyspace, served.begin())))
    refuseKeyspace(keyspace);
  session.keyspace = keyspace;
  session.isKeyspaceChecked = cluster !== undefined;
};

export const set_cql_version: Handler<'set_cql_version'> = () => {};

export const trace_next_query: Handler<'trace_next_query'> = (_, { session }) =>
  types.timeuuid.encode((session.traceId = timeUuid.now()));
