import { applyExceptions } from './excepting.js';
import { FAMILIES } from './families.js';
import { modelTest } from './model/index.js';
import { type Target, Workspace } from './target.js';
import { bounds } from './topics/bounds.js';
import { cluster } from './topics/cluster.js';
import { columnFamily } from './topics/column-family.js';
import { compareAndSet } from './topics/compare-and-set.js';
import { data } from './topics/data.js';
import { errors } from './topics/errors.js';
import { flushed } from './topics/flushed.js';
import { indexes } from './topics/indexes.js';
import { layouts } from './topics/layouts.js';
import { mutator } from './topics/mutator.js';
import { paging } from './topics/paging.js';
import { promises } from './topics/promises.js';
import { ranges } from './topics/ranges.js';
import { schema } from './topics/schema.js';
import { selector } from './topics/selector.js';
import { time } from './topics/time.js';

const DATA_TOPICS = [
  layouts,
  bounds,
  flushed,
  mutator,
  selector,
  columnFamily,
  time,
  compareAndSet,
  ranges,
  indexes,
  paging,
  data,
  promises,
];

/** These expect one node, or one replica. */
const SINGLE_NODE_TOPICS = [errors, schema, cluster];

/** What every back end does alike, through the public API. The target has Murmur3Partitioner. */
export function conformance(target: Target): void {
  describe('conformance:', function () {
    const work = new Workspace(target, FAMILIES);
    // First, since its ranges must meet no rows but its own.
    if (!target.isModel) modelTest(work);
    for (const topic of [...DATA_TOPICS, ...(target.replication ? [] : SINGLE_NODE_TOPICS)]) topic(work);
    applyExceptions(this, target.exceptions);
  });
}
