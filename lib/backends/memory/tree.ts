import sortedBtree from 'sorted-btree';

export type Tree<Key, Value> = sortedBtree.default<Key, Value>;

// The package is CommonJS with a `default` export. Node hands over all its exports, and bundlers only that one.
const BTree = sortedBtree.default ?? (sortedBtree as unknown as typeof sortedBtree.default);

export function createTree<Key, Value>(compare: (a: Key, b: Key) => number): Tree<Key, Value> {
  return new BTree<Key, Value>(undefined, compare);
}
