export { type CassandraCluster, type ClusterOptions, startCluster } from './cluster.js';
export { type CassandraNode, startNode } from './node.js';
export { type NodeOptions, SUPERUSER } from './options.js';
export { freePort } from './ports.js';
export { DEFAULT_VERSION, isBefore, type Version } from './releases.js';
export { Server } from './server.js';
export { findSharedNode, removeSharedNodes, sharedNode } from './shared.js';
