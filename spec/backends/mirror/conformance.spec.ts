import { ON_MEMORY } from '../../conformance/exceptions.js';
import { conformance } from '../../conformance/index.js';

for (const failures of ['fail', 'report'] as const) {
  describe(`a mirror from memory:// to memory://, with failures: '${failures}'`, () => {
    conformance({
      url: (keyspace) => `memory://primary-${failures}/${keyspace}`,
      options: { mirror: { to: `memory://secondary-${failures}`, failures, reads: 'compare' } },
      exceptions: ON_MEMORY,
    });
  });
}
