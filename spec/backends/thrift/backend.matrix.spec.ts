import { describeThriftOn } from './suites/index.js';

describeThriftOn('2.1');
