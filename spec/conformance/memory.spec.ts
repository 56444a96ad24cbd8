import { ON_MEMORY } from './exceptions.js';
import { conformance } from './index.js';
import { acceptsLikeCassandra5 } from './like-cassandra-5.js';
import { MEMORY } from './target.js';

describe('memory://', () => {
  conformance({ ...MEMORY, exceptions: ON_MEMORY });
  acceptsLikeCassandra5(MEMORY);
});
