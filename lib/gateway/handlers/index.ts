import * as cluster from './cluster.js';
import { cas } from './compare-and-set.js';
import * as cql from './cql.js';
import type { Handlers } from './handler.js';
import * as ranges from './ranges.js';
import * as reads from './reads.js';
import * as schema from './schema.js';
import * as session from './session.js';
import * as writes from './writes.js';

/** A handler has the name of its method. A method without one does not compile. */
export const HANDLERS: Handlers = { ...session, ...reads, ...ranges, ...writes, cas, ...schema, ...cluster, ...cql };
