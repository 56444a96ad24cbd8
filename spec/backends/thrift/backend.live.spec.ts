import { describeThriftOn } from './suites/index.js';

describeThriftOn('3.11');
