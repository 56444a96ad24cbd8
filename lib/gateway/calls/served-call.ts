import { performance } from 'node:perf_hooks';
import { UnavailableException } from '../../../gen-thrift/index.js';
import type { Call } from '../../calls/call.js';
import { isSchemaName } from '../../calls/options.js';
import { UnknownFamilyError } from '../../errors/index.js';
import { unknownFamily } from '../../errors/wording.js';
import type { FamilyCodec } from '../../model/codecs.js';
import type { ConsistencyLevel } from '../../model/consistency.js';
import type { ClusterScope, KeyspaceScope } from '../../operations/scope.js';
import type { ThrottledLog } from '../monitoring/log.js';
import type { GatewayLimits } from '../options.js';
import type { Settings } from '../settings.js';
import type { Reservation } from './byte-budget.js';
import { createRefusal, refuse, refuseKeyspace } from './exceptions.js';
import type { Session } from './session.js';
import type { StatementStore } from './prepared.js';
import type { Upstream } from './upstream.js';

/** What the calls of one process share. `settings` and `upstream` change when the gateway is reconfigured. */
export interface CallContext {
  readonly settings: Settings;
  readonly upstream: Upstream;
  readonly statements: StatementStore;
  readonly log: ThrottledLog;
  /** Counts and logs that a client has met a limit. */
  reportRefusal(limit: keyof GatewayLimits, peer: string): void;
}

/** One call of one client, as its handler sees it. It keeps the settings and the cluster with which it began. */
export class ServedCall {
  readonly method: string;
  readonly session: Session;
  readonly context: CallContext;
  readonly settings: Settings;
  readonly upstream: Upstream;
  readonly startedAt = performance.now();
  /** The family that it last looked up, for its error. */
  familyName: string | undefined;
  /** An estimate of the bytes in its reply so far. */
  replySize = 0;
  readonly #reply: Reservation;
  #reserved = 0;

  constructor(method: string, session: Session, context: CallContext, reply: Reservation) {
    this.method = method;
    this.session = session;
    this.context = context;
    this.settings = context.settings;
    this.upstream = context.upstream;
    this.#reply = reply;
  }

  /** The back end with this client's rights, if it has any. */
  findCluster(): ClusterScope | undefined {
    const { hasCredentials, allowAnonymous } = this.settings;
    return this.session.cluster ?? (!hasCredentials || allowAnonymous ? this.upstream.own : undefined);
  }

  /** The same for a call that needs one. */
  get cluster(): ClusterScope {
    return this.findCluster() ?? this.#refuseAnonymous();
  }

  /** A back end for what Cassandra tells before a login: its name, its partitioner and its ring. */
  get anyCluster(): ClusterScope {
    return this.session.cluster ?? this.upstream.own ?? this.#refuseAnonymous();
  }

  /** The connection's keyspace. `findFamily` or `checkKeyspace` must have succeeded. */
  get scope(): KeyspaceScope {
    return this.cluster.keyspace(this.session.keyspace);
  }

  /** The deadline and the level for its requests to the cluster. */
  begin(consistency?: ConsistencyLevel, timeout = this.upstream.timeout): Call {
    const { method: operation, startedAt } = this;
    const onTrace = consistency === undefined || this.session.traceId === undefined ? undefined : this.#takeTrace();
    const deadline = startedAt + timeout;
    return {
      operation,
      consistency,
      timeout,
      deadline,
      signal: undefined,
      onTrace,
      node: undefined,
      admittedBy: undefined,
    };
  }

  /** Refuses unless the connection has a keyspace that was seen to exist. */
  async checkKeyspace(call: Call): Promise<KeyspaceScope> {
    const { cluster, session } = this;
    const name = session.keyspace ?? refuse('You have not set a keyspace for this session');
    // Every gateway has this keyspace, even on `memory://`.
    session.isKeyspaceChecked ||= name === 'system' || (await this.upstream.hasKeyspace(cluster, name, call));
    return session.isKeyspaceChecked ? this.scope : refuseKeyspace(name);
  }

  /** A family of the connection's keyspace. It is no promise if the schema is at hand. */
  findFamily(name: string, call: Call): FamilyCodec | Promise<FamilyCodec> {
    this.familyName = name;
    const cached = this.session.isKeyspaceChecked ? this.scope.families.peek(name, call) : undefined;
    return cached ?? this.#loadFamily(name, call);
  }

  /** Notes that the reply has grown, and throws if it has grown too large. */
  addToReply(bytes: number): void {
    const { maxReplySize } = this.settings;
    this.replySize += bytes;
    if (this.replySize > maxReplySize) throw this.createLargeReplyRefusal();
    this.reserve(0);
  }

  /** Counts bytes that it holds beside its request and its reply, and throws if there is no room for them. */
  reserve(bytes: number): void {
    this.#reserved += bytes;
    if (!this.#reply.growTo(this.#reserved + this.replySize)) this.refuseForMemory();
  }

  refuseForMemory(): never {
    this.context.reportRefusal('maxBytesInFlight', this.session.peer);
    throw new UnavailableException();
  }

  createLargeReplyRefusal(): Error {
    this.context.reportRefusal('maxReplySize', this.session.peer);
    return createRefusal(
      `The reply would take more than ${this.settings.maxReplySize} bytes. Ask for fewer rows or columns at once, or ` +
        "raise the gateway's --max-reply-size",
    );
  }

  async #loadFamily(name: string, call: Call): Promise<FamilyCodec> {
    const { families, name: keyspace, cluster } = await this.checkKeyspace(call);
    if (keyspace === 'system' && !cluster.backend.capabilities.runsCql) throw unknownFamily(keyspace, name);
    if (!isSchemaName(name)) throw new UnknownFamilyError('A name has 1 to 48 letters, digits and underscores');
    return families.get(name, call);
  }

  #refuseAnonymous(): never {
    const hint = '. The gateway lends its own credentials only with --allow-anonymous';
    return refuse(`You have not logged in${this.settings.hasCredentials ? hint : ''}`);
  }

  /** The cluster chooses the ids of its traces, so the log has to connect them with the one that the client got. */
  #takeTrace(): Call['onTrace'] {
    const { traceId } = this.session;
    this.session.traceId = undefined;
    return (sessionId) =>
      this.context.log.write('trace', 'info', `The trace ${traceId} of ${this.method} has the session ${sessionId}`);
  }
}
