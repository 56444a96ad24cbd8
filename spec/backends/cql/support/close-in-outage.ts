// A program that closes its client while no node is up, with minutes to go until the next try.

import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from 'teledamus';
import { FaultProxy } from '../../../support/fault-proxy.js';

const [host, port] = process.argv.slice(2);
const proxy = await FaultProxy.start({ host, port: Number(port) }, { plain: true });
const db = await connect(proxy.url('', 'cql'), { pool: { probeDelay: 600_000, maxProbeDelay: 600_000 } });
await Promise.all([new Promise((resolve) => db.on('nodeDown', resolve)), proxy.stop()]);
await sleep(500);
await db.close();
console.log('closed');
