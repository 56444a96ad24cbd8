// A help desk: each customer has a profile, and one wide row of tickets in the order of their opening.
import { connect, defineFamily, NotFoundError, timeUuid, types } from 'teledamus';
import { describeServer, exampleUrl } from './support/server.js';

const Customers = defineFamily('HelpDeskCustomers', {
  key: types.utf8,
  name: types.utf8,
  value: types.utf8,
  columns: { seats: types.int },
});
const Tickets = defineFamily('HelpDeskTickets', { key: types.utf8, name: types.timeuuid, value: types.utf8 });

const hoursAgo = (hours: number) => timeUuid.at(new Date(Date.now() - hours * 3_600_000));
const openedAt = (id: string) => timeUuid.toDate(id).toISOString().slice(0, 16).replace('T', ' ');

const url = await exampleUrl('HelpDesk');
await using db = await connect(url, { createKeyspace: { replication: 1 } });
console.log(`Connected to ${await describeServer(db, url)}`);
await db.schema.createFamily(Customers, { ifNotExists: true });
await db.schema.createFamily(Tickets, { ifNotExists: true });

// The later call wins, so one batch can clear the tickets of an earlier run and write new ones.
await db
  .mutator()
  .deleteRow(Tickets, 'acme')
  .deleteRow(Tickets, 'globex')
  .writeColumns(Customers, 'acme', { plan: 'enterprise', seats: 250 })
  .writeColumns(Customers, 'globex', { plan: 'starter', seats: 5 })
  .writeColumn(Tickets, 'acme', hoursAgo(50), 'Cannot log in')
  .writeColumn(Tickets, 'acme', hoursAgo(26), 'Invoice has the wrong address')
  .writeColumn(Tickets, 'acme', hoursAgo(3), 'Export stops at 10,000 rows')
  .writeColumn(Tickets, 'acme', hoursAgo(1), 'Poor picture on calls')
  .writeColumn(Tickets, 'globex', hoursAgo(8), 'How do we add a seat?')
  .execute('QUORUM');
console.log('\nWrote two customers and five tickets in one batch');

const selector = db.selector();

console.log('\nMultiget of globex, initech and acme (rows that do not exist are left out)');
for (const customer of await selector.getColumnsFromRows(Customers, ['globex', 'initech', 'acme'], {}, 'QUORUM')) {
  console.log(`  ${customer.key}: ${customer.get('plan')} plan, ${customer.get('seats')} seats`);
}

console.log('\nTickets of acme, newest first, three to a page');
let cursor: string | undefined;
do {
  const page = await selector.getPageOfColumnsFromRow(Tickets, 'acme', { reversed: true, count: 3, cursor }, 'QUORUM');
  for (const { name, value } of page.columns) console.log(`  ${openedAt(name)}  ${value}`);
  cursor = page.next;
  if (cursor) console.log('  -- next page --');
} while (cursor);

console.log('\nRange scan of all tickets');
for await (const row of db.columnFamily(Tickets, { consistency: 'QUORUM' }).getRange()) {
  console.log(`  ${row.key}: ${row.size} open`);
}

console.log('\nAsking for a column that is not there');
try {
  await selector.getColumnFromRow(Customers, 'globex', 'phone', 'QUORUM');
} catch (error) {
  if (!(error instanceof NotFoundError)) throw error;
  console.log(`  ${error.code}: ${error.message}`);
}
