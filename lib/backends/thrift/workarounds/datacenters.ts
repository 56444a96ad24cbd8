import { ConfigurationError } from '../../../errors/index.js';
import { quote } from '../../../errors/wording.js';
import type { Call } from '../../../calls/call.js';
import type { Replication } from '../../../model/layout.js';
import { withCatalogue } from '../schema/catalogue.js';
import type { Transport } from '../transport.js';

/** The server takes any name for a datacenter. A misspelt one holds no replicas, and so hides the data that there is. */
export async function checkDatacenters(transport: Transport, replication: Replication, call: Call): Promise<void> {
  if (typeof replication === 'number') return;
  const known = await withCatalogue(transport, call, (catalogue) => catalogue.listDatacenters());
  const unknown = Object.keys(replication).find((name) => replication[name] !== 0 && !known.has(name));
  if (unknown === undefined) return;
  throw new ConfigurationError(
    `replication: no node is in a datacenter ${quote(unknown)}; the cluster has ${[...known].sort().map(quote).join(', ')}`,
  );
}
