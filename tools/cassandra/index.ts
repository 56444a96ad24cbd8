export { type CassandraCluster, type ClusterOptions, startCluster } from './cluster.js';
export { type CassandraNode, startNode } from './node.js';
export { type NodeOptions, SUPERUSER } from './options.js';
export { freePort } from './ports.js';
export { DEFAULT_VERSION, type Version } from './releases.js';
export { Server } from './server.js';
export { removeSharedNodes, sharedNode } from './shared.js';
