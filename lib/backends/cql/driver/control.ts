// Mends what the driver's control connection does wrong once it has lost every node and starts over from
// the given hosts.

import { ClientClosedError } from '../../../errors/index.js';
import type { ControlConnection, DriverConnection } from './surface.js';

/** Gives the function that cuts every connection which the control connection has opened, or goes on to open. */
export function mendControlConnection(control: ControlConnection): () => void {
  watchEachConnectionOnce(control);
  const opened = new Set<DriverConnection>();
  let isClosed = false;
  const cutAll = () => {
    isClosed = true;
    for (const { netClient } of opened) netClient?.destroy();
  };
  // One that is being set up belongs to no pool yet, so the driver's own shutdown misses it.
  const create = control._createConnection?.bind(control);
  if (create === undefined) return cutAll;
  control._createConnection = async (contactPoint) => {
    const connection = await create(contactPoint);
    opened.add(connection);
    connection.netClient?.once('close', () => opened.delete(connection));
    if (!isClosed) return connection;
    connection.netClient?.destroy();
    throw new ClientClosedError('The client has been closed');
  };
  return cutAll;
}

/** It would watch the new connection twice, and so start over twice as often after each loss, leaking as it goes. */
function watchEachConnectionOnce(control: ControlConnection): void {
  const watch = control._setHealthListeners?.bind(control);
  const watched = new WeakSet<DriverConnection>();
  control._setHealthListeners = (host, connection) => {
    if (!watched.has(connection)) watch?.(host, connection);
    watched.add(connection);
  };
}
