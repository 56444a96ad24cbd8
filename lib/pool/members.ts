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
  /** As in `Identity`. */
  readonly id: string;
  /** The address that its peers use. */
  readonly endpoint: string;
  /** The address that it offers to clients. */
  readonly rpcEndpoint: string | undefined;
  /** The port for clients, if it may differ from that of the given hosts. */
  readonly port?: number | undefined;
  /** Set on the node that gave the report, which may know itself by a private address. */
  readonly isReporter?: boolean | undefined;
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

  findNode(id: string): Node<Connection> | undefined {
    return this.nodes.find((node) => node.id === id);
  }

  /** Names each range's replicas by the addresses that the pool would dial. `listsAll` keeps those that it leaves out. */
  resolveReplicas(ranges: readonly ReportedRange[], listsAll: boolean): TokenRange[] {
    const addresses = new Map<string, string[]>();
    const findAddress = (member: Member) => {
      const address = this.locate(member) ?? (listsAll ? this.getReportedAddress(member) : undefined);
      const found = address === undefined ? [] : [formatAddress(address)];
      addresses.set(member.id, found);
      return found;
    };
    return ranges.map(({ startToken, endToken, members }) => ({
      startToken,
      endToken,
      replicas: members.flatMap((member) => addresses.get(member.id) ?? findAddress(member)),
    }));
  }

  /** Adds the members that are new, and retires the discovered nodes that are not among them. */
  update(members: readonly Member[]): void {
    if (members.length === 0) return;
    const known = new Map(this.nodes.map((node) => [node.address, node]));
    const kept = new Set(this.seeds);
    for (const member of new Map(members.map((each) => [each.id, each])).values()) {
      const address = this.locate(member);
      if (address === undefined) continue;
      const node = known.get(formatAddress(address)) ?? this.#add(address);
      if (node === undefined) continue;
      node.id ??= member.id;
      known.set(node.address, node);
      kept.add(node);
      node.datacenter = member.datacenter ?? node.datacenter;
      node.rack = member.rack ?? node.rack;
      node.ringAddress = node.address;
      for (const seed of this.seeds) if (seed.id === member.id) seed.ringAddress = node.address;
    }
    this.nodes = [...kept];
    for (const node of known.values()) if (!kept.has(node)) this.#retire(node);
  }

  /** The address to dial. A member that is one of the given hosts under another name, as behind a tunnel, keeps that. */
  locate(member: Member): Address | undefined {
    const reporter = member.isReporter ? this.findNode(member.id) : undefined;
    if (reporter !== undefined) return this.nodes.find((node) => node.address === reporter.ringAddress) ?? reporter;
    const { host, port } = this.getReportedAddress(member);
    if (WILDCARD.test(host)) return undefined;
    const translated = this.#context.settings.translateAddress({ host, port });
    return translated?.host === host && translated.port === port ? (this.#findSeed(member) ?? translated) : translated;
  }

  /** The address before `translateAddress`. */
  getReportedAddress(member: Member): Address {
    const { endpoint, rpcEndpoint } = member;
    const host = rpcEndpoint === undefined || WILDCARD.test(rpcEndpoint) ? endpoint : rpcEndpoint;
    const seed = this.#findSeed(member) ?? this.seeds.find((each) => each.host === host) ?? this.seeds[0]!;
    return { host, port: member.port ?? seed.port };
  }

  #findSeed({ id }: Member): Node<Connection> | undefined {
    return this.seeds.find((seed) => seed.id === id);
  }

  #add(address: Address): Node<Connection> | undefined {
    if (!this.#context.settings.discover) return undefined;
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
