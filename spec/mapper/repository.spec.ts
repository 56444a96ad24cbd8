import { describeFamilies } from './suite/family.js';
import { describeRepository } from './suite/index.js';
import { memoryUrl } from './support.js';

describe('a repository of families in memory', () => {
  describeFamilies(describeRepository('family', memoryUrl));
});
