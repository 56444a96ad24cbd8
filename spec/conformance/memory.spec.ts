import { ON_MEMORY } from './exceptions.js';
import { conformance } from './index.js';
import { MEMORY } from './target.js';

describe('memory://', () => conformance({ ...MEMORY, exceptions: ON_MEMORY }));
