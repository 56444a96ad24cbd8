// Where clients are told that the gateways are.

import type { ServedCall } from '../calls/served-call.js';

export function listGateways({ settings, session }: ServedCall): readonly string[] {
  return settings.advertise.length > 0 ? settings.advertise : [session.reachedHost];
}

/** A gateway counts as part of the datacenter that it sends to, so that clients which keep to that one accept it. */
export function locateGateway({ upstream, anyCluster }: ServedCall): { datacenter: string; rack: string } {
  const { localDatacenter } = upstream.configuration.backend;
  const datacenter = localDatacenter ?? anyCluster.backend.stats().nodes.find((node) => node.datacenter)?.datacenter;
  return { datacenter: datacenter ?? 'datacenter1', rack: 'rack1' };
}
