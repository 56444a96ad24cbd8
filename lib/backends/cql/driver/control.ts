// Mends what the driver's control connection does wrong once it has lost every node and starts over from
// the given hosts.

import { setTimeout as sleep } from 'node:timers/promises';
import { ClientClosedError } from '../../../errors/index.js';
import type { ControlConnection, DriverConnection } from './surface.js';

/** Gives the function that cuts every connection which the control connection has opened, or goes on to open. */
export function mendControlConnection(control: ControlConnection): () => void {
  watchEachConnectionOnce(control);
  waitWithoutHoldingProcess(control);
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
    const connection = isClosed ? undefined : await create(contactPoint);
    if (connection && !isClosed) {
      opened.add(connection);
      connection.netClient?.once('close', () => opened.delete(connection));
      return connection;
    }
    connection?.netClient?.destroy();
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

/** Its timer between two tries outlives a shutdown. So it is told to wait for no time, and the waiting is done here. */
function waitWithoutHoldingProcess(control: ControlConnection): void {
  const policy = control._reconnectionPolicy;
  const refresh = control._refresh?.bind(control);
  if (policy === undefined || refresh === undefined) return;
  let due = 0;
  const newSchedule = () => {
    const schedule = policy.newSchedule();
    const next = () => {
      due = schedule.next().value;
      return { value: 0 };
    };
    return { next };
  };
  control._reconnectionPolicy = { newSchedule };
  control._reconnectionSchedule = newSchedule();
  control._refresh = async (hosts) => {
    const delay = due;
    due = 0;
    if (delay > 0) await sleep(delay, undefined, { ref: false });
    await refresh(hosts);
  };
}
