// The data of both roll-up examples: a tree of products, their sales, and a summary for each branch.
import { type Client, defineFamily, types } from 'teledamus';
import { bulkWrite, type RowInput, scan } from 'teledamus/bulk';

/** A row for each product and category. All but the root have the column `parent`. */
export const Products = defineFamily('Products', { key: types.utf8, name: types.utf8, value: types.utf8 });
/** A wide row for each product: the cents that it earned, by day and order. */
export const Sales = defineFamily('Sales', {
  key: types.utf8,
  name: types.composite(types.timestamp, types.int),
  value: types.long,
});
/** For each product and category, the columns `orders` and `cents`, its descendants included. */
export const SalesSummary = defineFamily('SalesSummary', { key: types.utf8, name: types.utf8, value: types.long });

export const consistency = 'QUORUM';

const TREE = {
  shop: ['audio', 'kitchen'],
  audio: ['headphones', 'speakers'],
  headphones: ['earbuds', 'studio headphones'],
  speakers: ['soundbar'],
  kitchen: ['kettle', 'café press', 'toaster'],
};

/** How often each product sold, and its price in cents. */
const SOLD: Record<string, [orders: number, cents: number]> = {
  earbuds: [2_500, 4_900],
  'studio headphones': [300, 19_900],
  soundbar: [120, 24_900],
  kettle: [1_100, 3_500],
  'café press': [40, 2_200],
};

function* sales(): Generator<RowInput<typeof Sales>> {
  for (const [product, [orders, cents]] of Object.entries(SOLD)) {
    for (let order = 0; order < orders; order++) {
      const day = new Date(Date.UTC(2024, 0, 1 + (order % 365)));
      yield { key: product, columns: [[[day, order], cents]] };
    }
  }
}

/** Creates the families and writes the same sample each time. */
export async function stockShop(db: Client): Promise<void> {
  for (const family of [Products, Sales, SalesSummary]) await db.schema.createFamily(family, { ifNotExists: true });
  const products = Object.entries(TREE).flatMap(([parent, children]) => children.map((id) => ({ id, parent })));
  const reports = [
    await bulkWrite(db, Products, products, { consistency, mapping: { key: 'id', columns: { parent: 'parent' } } }),
    await bulkWrite(db, Sales, sales(), { consistency }),
  ];
  for (const { failures } of reports) if (failures[0]) throw failures[0].error;
}

export async function printSummary(db: Client): Promise<void> {
  const mapping = { key: 'id', columns: { orders: 'orders', cents: 'cents' } } as const;
  const lines: string[] = [];
  for await (const { id, orders, cents } of scan(db, SalesSummary, { consistency, mapping })) {
    lines.push(`${id.padEnd(18)} ${String(orders).padStart(5)} orders ${String(cents).padStart(9)} cents`);
  }
  console.log(lines.sort().join('\n'));
}
