import { describeCellCommands } from './cells.js';

describe('the commands for single cells, in memory', () => {
  describeCellCommands(() => 'memory://cell-commands/Shop');
});
