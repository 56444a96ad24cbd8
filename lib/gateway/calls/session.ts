import { AuthenticationError } from '../../errors/index.js';
import type { Credentials } from '../../model/settings.js';
import type { ClusterScope } from '../../operations/scope.js';
import type { Login, Upstream } from './upstream.js';

/** What belongs to one client's connection: its user and its keyspace. */
export class Session {
  keyspace: string | undefined;
  /** A client may choose its keyspace before it logs in, when nobody can be asked whether that exists. */
  isKeyspaceChecked = false;
  /** The id that `trace_next_query` gave, until the next call that reads or writes. */
  traceId: string | undefined;
  #lastUpstream: Upstream | undefined;
  #user: { readonly credentials: Credentials; readonly upstream: Upstream; readonly login: Login } | undefined;

  constructor(
    /** The client's `host:port`. */
    readonly peer: string,
    /** The gateway's address that the client reached. */
    readonly reachedHost: string,
  ) {}

  get username(): string | undefined {
    return this.#user?.credentials.username;
  }

  /** The back end of the user, if there is one. */
  get cluster(): ClusterScope | undefined {
    return this.#user?.login.cluster;
  }

  /** Returns false if there is no room for another user. After that or a failure, an earlier login still holds. */
  async logIn(upstream: Upstream, credentials: Credentials, maxLogins: number): Promise<boolean> {
    return this.#keep(upstream, credentials, await upstream.logIn(credentials, maxLogins));
  }

  /** Another cluster or URL may lack the keyspace, which then has to be checked again. */
  noteUpstream(upstream: Upstream): void {
    if (upstream !== this.#lastUpstream) this.isKeyspaceChecked = false;
    this.#lastUpstream = upstream;
  }

  /** Whether the user logged in to a cluster that the gateway has since left. */
  isLoggedInElsewhere(upstream: Upstream): boolean {
    return this.#user !== undefined && this.#user.upstream !== upstream;
  }

  /** Logs the user in to the gateway's new cluster. */
  async follow(upstream: Upstream, maxLogins: number): Promise<void> {
    const { credentials } = this.#user!;
    const login = upstream.rejoin(credentials) ?? (await upstream.logIn(credentials, maxLogins));
    if (!this.#keep(upstream, credentials, login)) throw new AuthenticationError('Too many users are logged in');
  }

  logOut(): void {
    this.#user?.upstream.release(this.#user.login);
    this.#user = undefined;
  }

  #keep(upstream: Upstream, credentials: Credentials, login: Login | undefined): boolean {
    if (login === undefined) return false;
    this.logOut();
    this.#user = { credentials, upstream, login };
    return true;
  }
}
