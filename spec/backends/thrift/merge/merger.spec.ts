import { expect } from 'chai';
import { Cassandra } from '../../../../gen-thrift/index.js';
import { MutationMap } from '../../../../lib/backends/thrift/data/mutation-map.js';
import { withMerging } from '../../../../lib/backends/thrift/merge/merger.js';
import { Watchdog } from '../../../../lib/pool/watchdog.js';
import { callWith } from '../../../pool/support.js';
import { until } from '../../../support/outcomes.js';

describe('Merging', () => {
  it("keeps a caller's calls out of a background request, which would let the process end", async () => {
    const sent = [];
    const node = { outstanding: 0, ringAddress: 'a:1', passTurn() {} };
    const send = (_method, _args, { calls }, { background }) => new Promise(() => sent.push({ calls, background }));
    const transport = withMerging({ nodeFor: () => node, send }, new Watchdog(), 1_000_000);
    const args = { mutation_map: new MutationMap([]), consistency_level: 1 };
    const route = { kind: 'write', idempotent: true, key: Buffer.of(1) };
    for (const background of [undefined, true, undefined, true]) {
      void transport.send(Cassandra.batch_mutate, args, route, callWith({ background }));
    }
    await until('they are sent', () => sent.length > 0);
    expect(sent).to.deep.equal([
      { calls: 2, background: undefined },
      { calls: 2, background: true },
    ]);
  });
});
