export { PrerequisiteError } from '../jvm/index.js';
export { type CassandraCluster, type ClusterOptions, startCluster } from './cluster.js';
export { findKeptNode } from './kept.js';
export { type CassandraNode, type NodeChanges, startNode } from './node.js';
export { type NodeOptions, SUPERUSER } from './options.js';
export { freePort } from './ports.js';
export { DEFAULT_VERSION, type Version, VERSIONS } from './releases.js';
export { Server } from './server.js';
export { removeSharedNodes, sharedNode } from './shared.js';
