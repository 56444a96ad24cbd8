import { uniqueName, useServer } from '../support/servers.js';
import { describeRestore } from './restore-behaviour.js';

describe('the command on 5.0', () => {
  const server = useServer('5.0');
  describeRestore('over CQL', () => server.cqlUrl(uniqueName('restore')));
});
