import { removeSharedNodes } from '../../tools/cassandra/index.js';
import { skipNotice } from './prerequisites.js';

export async function mochaGlobalTeardown() {
  await removeSharedNodes();
  const notice = skipNotice();
  if (notice) console.error(notice);
}
