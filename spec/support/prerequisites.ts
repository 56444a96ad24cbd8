import { PrerequisiteError } from '../../tools/jvm/index.js';

/** A first run downloads Java and Cassandra. */
const SETUP_TIMEOUT = 20 * 60_000;

const skipReasons = new Set<string>();

/**
 * Registers a `before` hook that needs Java, Maven or a download. Where these cannot be had, the enclosing `describe`
 * is skipped with a notice, or fails if CI=true. Any other failure is a failure everywhere.
 */
export function beforeOrSkip(title: string, setUp: (suite: Mocha.Suite) => Promise<unknown>): void {
  before(title, async function () {
    this.timeout(SETUP_TIMEOUT);
    try {
      await setUp(this.test.parent);
    } catch (error) {
      if (!(error instanceof PrerequisiteError) || process.env.CI === 'true') throw error;
      skipReasons.add(error.message);
      forgiveAfterHooks(this.test.parent);
      this.skip();
    }
  });
}

/** The notice comes at the very end, where it is seen. */
export function skipNotice(): string | undefined {
  if (skipReasons.size === 0) return undefined;
  const rule = '!'.repeat(100);
  return [rule, 'SPECS THAT NEED A REAL CASSANDRA WERE SKIPPED. With CI=true they fail.', ...skipReasons, rule].join(
    '\n',
  );
}

/** Mocha runs the `after` hooks of a skipped suite, although the `before` hooks that they undo never ran. */
function forgiveAfterHooks(suite): void {
  for (const hook of suite.getHooks('afterAll')) {
    const tearDown = hook.fn;
    hook.fn = async function (...args) {
      try {
        await tearDown.apply(this, args);
      } catch {
        // There was nothing to undo.
      }
    };
  }
}
