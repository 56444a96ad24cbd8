// Rolls up the sales of a product tree in one process: a parallel scan in, a bulk write out.
import { connect } from 'teledamus';
import { bulkWrite, scan } from 'teledamus/bulk';
import { consistency, Products, printSummary, Sales, SalesSummary, stockShop } from './roll-up/shop.js';
import { describeServer, exampleUrl } from './support/server.js';

const url = await exampleUrl('RollUp');
await using db = await connect(url, { createKeyspace: { replication: 1 } });
console.log(`Connected to ${await describeServer(db, url)}\n`);
await stockShop(db);

const parents = new Map<string, string | undefined>();
const mapping = { key: 'id', columns: { parent: 'parent' } } as const;
for await (const { id, parent } of scan(db, Products, { consistency, mapping })) parents.set(id, parent);

// A wide row comes in pieces, so its totals are added to and never set.
const totals = new Map<string, { orders: bigint; cents: bigint }>();
for await (const piece of scan(db, Sales, { consistency })) {
  const cents = piece.values().reduce((sum, each) => sum + each, 0n);
  for (let id: string | undefined = piece.key; id !== undefined; id = parents.get(id)) {
    const total = totals.get(id) ?? { orders: 0n, cents: 0n };
    totals.set(id, { orders: total.orders + BigInt(piece.size), cents: total.cents + cents });
  }
}

const { failures } = await bulkWrite(db, SalesSummary, totals, { consistency });
if (failures[0]) throw failures[0].error;
await printSummary(db);
