// Where the gateway on Cassandra 5 answers otherwise than Cassandra 3.11. Each runs on both, and is listed in the manual
// under its title.

import { FAULTS } from './faults.js';
import { LIMITS } from './limits.js';

export const DIFFERENCES = [...LIMITS, ...FAULTS];
