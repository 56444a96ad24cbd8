import createDebug from 'debug';
import { NoHostAvailableError } from '../errors/index.js';
import type { TokenRange } from '../model/cluster.js';
import { type Address, formatAddress } from '../model/settings.js';
import type { PooledConnection } from './contracts.js';
import { Health, Node, type NodeContext } from './node.js';

const debug = createDebug('teledamus:discovery');

/** `0.0.0.0`, `::` however it is spelled, or nothing at all. */
const WILDCARD = /^[0.:]*$/;

/** A node as the ring reports it. */
export interface Member {
  /** The address that its peers use. */
  readonly endpoint: string;
  /** The address that it offers to clients. */
  readonly rpcEndpoint: string | undefined;
  readonly datacenter: string | undefined;
  readonly rack: string | undefined;
}

/** A range of the ring as the cluster reports it. */
export interface ReportedRange {
  readonly startToken: string;
  readonly endToken: string;
  readonly members: readonly Member[];
}

/** The pool's nodes: the given hosts, always, and whichever others the ring names. */
export class Members<Connection extends PooledConnection> {
  readonly seeds: readonly Node<Connection>[];
  nodes: readonly Node<Connection>[];
  readonly #context: NodeContext<Connection>;

  constructor(context: NodeContext<Connection>) {
    const distinct = new Map(context.settings.hosts.map((host) => [formatAddress(host), host]));
    this.nodes = this.seeds = [...distinct.values()].map((host) => new Node(host, context));
    this.#context = context;
  }

  get isAnyInService(): boolean {
    return this.nodes.some((node) => node.health !== Health.Suspended);
  }

  /** Names each range's replicas by the addresses that the pool would dial. */
  withAddresses(ranges: readonly ReportedRange[]): TokenRange[] {
    const addresses = new Map<string, string[]>();
    const addressOf = (member: Member) => {
      const address = this.#locate(member);
      const found = address === undefined ? [] : [formatAddress(address)];
      addresses.set(member.endpoint, found);
      return found;
    };
    return ranges.map(({ startToken, endToken, members }) => ({
      startToken,
      endToken,
      replicas: members.flatMap((member) => addresses.get(member.endpoint) ?? addressOf(member)),
    }));
  }

  /** Adds the members that are new, and retires the discovered nodes that are not among them. */
  update(members: readonly Member[]): void {
    if (members.length === 0) return;
    const known = new Map(this.nodes.map((node) => [node.address, node]));
    const kept = new Set(this.seeds);
    for (const member of new Map(members.map((each) => [each.endpoint, each])).values()) {
      const address = this.#locate(member);
      if (address === undefined) continue;
      const node = known.get(formatAddress(address)) ?? this.#add(address);
      known.set(node.address, node);
      kept.add(node);
      node.datacenter = member.datacenter ?? node.datacenter;
      node.rack = member.rack ?? node.rack;
      node.ringAddress = node.address;
      for (const seed of this.seeds) if (seed.endpoint === member.endpoint) seed.ringAddress = node.address;
    }
    this.nodes = [...kept];
    for (const node of known.values()) if (!kept.has(node)) this.#retire(node);
  }

  /** A member that is one of the given hosts under another name, as behind a tunnel, is reached the way that works. */
  #locate({ endpoint, rpcEndpoint }: Member): Address | undefined {
    const host = rpcEndpoint === undefined || WILDCARD.test(rpcEndpoint) ? endpoint : rpcEndpoint;
    if (WILDCARD.test(host)) return undefined;
    const twin = this.seeds.find((seed) => seed.endpoint === endpoint);
    // The ring tells no ports.
    const { port } = twin ?? this.seeds.find((seed) => seed.host === host) ?? this.seeds[0]!;
    const translated = this.#context.settings.translateAddress({ host, port });
    return translated?.host === host && translated.port === port ? (twin ?? translated) : translated;
  }

  #add(address: Address): Node<Connection> {
    const node = new Node(address, this.#context);
    debug('found %s', node.address);
    void node.probe();
    return node;
  }

  #retire(node: Node<Connection>): void {
    debug('%s has left the ring', node.address);
    void node.retire(new NoHostAvailableError(`${node.address} has left the ring`));
  }
}
