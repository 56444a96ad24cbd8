import { useServer } from '../../../support/servers.js';
import { describeNeighbours } from './neighbours.js';
import { describeMergedRequests } from './requests.js';

describe('Merging', () => describeMergedRequests(useServer('3.11')));
describe('Merging, beside a wide or failing row,', () => describeNeighbours(useServer('3.11')));
