import { modelsFor, synced, useKeyspace } from '../support.js';
import { describeBatches } from './batches.js';
import { describeConditions } from './conditions.js';
import { describeCursors } from './cursors.js';
import { describeFurtherConditions } from './further-conditions.js';
import { describeObjects } from './objects.js';
import { describePageSizes } from './page-sizes.js';
import { describeQueries } from './queries.js';
import { describeUnreadableValues } from './unreadable.js';
import { describeGrownUserTypes } from './user-types.js';
import { describeWrites } from './writes.js';

/** What every storage does alike, on every back end. Resolves the scope, for specs of one storage to share. */
export function describeRepository(storage: 'table' | 'family', urlOf: (keyspace: string) => string) {
  const scope = useKeyspace(urlOf);
  const models = modelsFor(storage);
  Object.assign(scope, models, { storage });
  before(async () => {
    scope.users = await synced(scope.db, models.User);
    scope.readings = await synced(scope.db, models.Reading);
    scope.posts = await synced(scope.db, models.Post);
    scope.hits = await synced(scope.db, models.Hits);
  });
  describeObjects(scope);
  describeWrites(scope);
  describeConditions(scope);
  describeQueries(scope);
  describeCursors(scope);
  describeFurtherConditions(scope);
  describePageSizes(scope);
  describeBatches(scope);
  describeUnreadableValues(scope);
  describeGrownUserTypes(scope);
  return scope;
}
