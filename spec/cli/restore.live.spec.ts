import { uniqueName, useServer } from '../support/servers.js';
import { describeRestore } from './restore-behaviour.js';

describe('the command on 3.11', () => {
  const server = useServer('3.11');
  describeRestore('over Thrift', () => server.thriftUrl(uniqueName('restore')));
});
