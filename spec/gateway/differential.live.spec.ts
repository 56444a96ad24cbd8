import { comparesRandomCalls, comparesServerStampedCalls } from './differential/data.js';
import { FAMILIES } from './differential/families.js';
import { usePair } from './differential/pair.js';
import { newStore } from './support.js';

describe('the gateway on memory://, beside Cassandra 3.11,', () => {
  const getPair = usePair(newStore, FAMILIES);
  comparesRandomCalls(getPair, FAMILIES);
  comparesServerStampedCalls(getPair, FAMILIES);
});
