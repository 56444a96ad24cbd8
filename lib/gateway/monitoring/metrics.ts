// The figures for Prometheus. This module is loaded only if they are asked for.

import { collectDefaultMetrics, Counter, Gauge, Histogram, Registry } from 'prom-client';
import type { NodeStats } from '../../model/cluster.js';
import type { GatewayStats } from '../options.js';

const PREFIX = 'teledamus_gateway_';
const DURATION_BUCKETS = [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30];

const GAUGES = [
  ['connections', 'connections', 'Open connections of clients'],
  ['logins', 'logins', 'Different users that are logged in'],
  ['running', 'running_calls', 'Calls that are not answered yet'],
  ['bytesInFlight', 'bytes_in_flight', 'Bytes of the large requests and replies that are held'],
] as const;

const MIRROR_COUNTERS = [
  ['writes', 'mirror_writes_total', 'Changes that both clusters took'],
  ['failures', 'mirror_failures_total', 'Changes that the mirror may lack'],
  ['comparedReads', 'mirror_compared_reads_total', 'Reads that were compared with the mirror'],
  ['skippedReads', 'mirror_skipped_reads_total', 'Reads that could not be compared'],
  ['mismatches', 'mirror_mismatches_total', 'Rows that compared reads found to differ'],
] as const;

const MIRROR_GAUGES = [
  ['backlog', 'mirror_backlog', 'Changes that wait for the mirror'],
  ['backlogBytes', 'mirror_backlog_bytes', 'Bytes of the changes that wait for the mirror'],
] as const;

/** Node's own figures hook into the process for good, so all gateways of a process share them. */
let processRegistry: Registry | undefined;

/** The metrics of one process. */
export class Metrics {
  readonly #registry = new Registry();
  readonly #calls: Counter<'method' | 'result'>;
  readonly #durations: Histogram<'method'>;
  readonly #refusals: Counter<'limit'>;

  constructor(getStats: () => GatewayStats, getNodes: () => readonly NodeStats[]) {
    const describe = (name: string, help: string) => ({ name: PREFIX + name, help, registers: [this.#registry] });
    if (processRegistry === undefined) collectDefaultMetrics({ register: (processRegistry = new Registry()) });
    this.#calls = new Counter({
      ...describe('calls_total', 'Calls that were answered'),
      labelNames: ['method', 'result'],
    });
    this.#durations = new Histogram({
      ...describe('call_duration_seconds', 'The time from a whole request to its reply'),
      labelNames: ['method'],
      buckets: DURATION_BUCKETS,
    });
    this.#refusals = new Counter({
      ...describe('refusals_total', 'Connections and calls turned away at a limit'),
      labelNames: ['limit'],
    });
    for (const [figure, name, help] of GAUGES) {
      const gauge: Gauge = new Gauge({ ...describe(name, help), collect: () => gauge.set(getStats()[figure]) });
    }
    for (const [figure, name, help] of MIRROR_GAUGES) {
      const gauge: Gauge = new Gauge({ ...describe(name, help), collect: () => gauge.set(getStats().mirror[figure]) });
    }
    for (const [figure, name, help] of MIRROR_COUNTERS) {
      const collect = () => {
        counter.reset();
        counter.inc(getStats().mirror[figure]);
      };
      const counter: Counter = new Counter({ ...describe(name, help), collect });
    }
    const nodeUp: Gauge<'node'> = new Gauge({
      ...describe('node_up', 'Whether a node of the cluster is in use'),
      labelNames: ['node'],
      aggregator: 'min',
      collect() {
        nodeUp.reset();
        for (const { address, state } of getNodes()) nodeUp.set({ node: address }, Number(state === 'up'));
      },
    });
  }

  countCall(method: string, result: string, milliseconds: number): void {
    this.#calls.inc({ method, result });
    this.#durations.observe({ method }, milliseconds / 1000);
  }

  countRefusal(limit: string): void {
    this.#refusals.inc({ limit });
  }

  /** As JSON, in which those of several processes can be added up. */
  async collect(): Promise<object[]> {
    return [...(await this.#registry.getMetricsAsJSON()), ...(await processRegistry!.getMetricsAsJSON())];
  }
}
