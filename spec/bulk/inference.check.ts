import { type Client, defineFamily, types } from 'teledamus';
import { bulkWrite, scan } from 'teledamus/bulk';

const Users = defineFamily('Users', {
  key: types.utf8,
  name: types.utf8,
  value: types.utf8,
  columns: { age: types.int },
});
const Carts = defineFamily('Carts', { key: types.long, name: types.utf8, subName: types.utf8, value: types.int });

export async function check(db: Client): Promise<void> {
  const consistency = 'ONE';
  for await (const row of scan(db, Users, { consistency })) row.get('age') satisfies number | undefined;
  for await (const row of scan(db, Carts, { consistency })) row.get('a')?.get('b') satisfies number | undefined;

  const mapping = { key: 'id', columns: { years: 'age', town: 'city' }, writeTime: { at: 'age' } } as const;
  for await (const user of scan(db, Users, { consistency, mapping })) {
    user satisfies { id: string; years?: number; town?: string; at?: bigint };
    // @ts-expect-error The column is known by its field's name.
    user.age satisfies unknown;
  }

  await bulkWrite(db, Users, [{ key: 'ann', columns: { age: 41 } }, ['bob', { city: 'Oslo' }]], { consistency });
  await bulkWrite(db, Carts, [{ key: 1n, columns: { fruit: { apples: 3 } } }], { consistency });
  const { failures } = await bulkWrite(db, Users, [{ id: 'ann', years: 41 }], { consistency, mapping });
  failures[0]?.row.years satisfies number | undefined;
  // @ts-expect-error The key is text.
  await bulkWrite(db, Users, [{ key: 1, columns: {} }], { consistency });
}
