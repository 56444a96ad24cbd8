// Readings in wide rows: one row per sensor and day, so that no row grows for ever, with the newest reading first.
import { connect, defineFamily, types } from 'teledamus';
import { describeServer, exampleUrl } from './support/server.js';

const MINUTE = 60_000;
const DAY = 24 * 60 * MINUTE;

const Readings = defineFamily('SensorReadings', {
  key: types.composite(types.utf8, types.ascii),
  name: types.reversed(types.timestamp),
  value: types.double,
  settings: { defaultTtl: 7 * 24 * 3600 },
});

const rowKey = (sensor: string, time: Date): [string, string] => [sensor, time.toISOString().slice(0, 10)];

const url = await exampleUrl('Sensors');
await using db = await connect(url, { createKeyspace: { replication: 1 } });
console.log(`Connected to ${await describeServer(db, url)}`);
await db.schema.createFamily(Readings, { ifNotExists: true });
const readings = db.columnFamily(Readings, { consistency: 'QUORUM' });

const firstDay = Date.parse('2025-06-01T00:00:00Z');
const batch = readings.batch();
for (let time = firstDay; time < firstDay + 2 * DAY; time += MINUTE) {
  const degrees = 15 - 5 * Math.cos((2 * Math.PI * (time - firstDay)) / DAY);
  batch.insert(rowKey('roof', new Date(time)), [[new Date(time), degrees]]);
}
console.log(`Writing ${batch.size} readings`);
await batch.execute();

for (const { name, value } of await readings.get(['roof', '2025-06-02'], { count: 1 })) {
  console.log(`Latest: ${value.toFixed(1)} at ${name.toISOString()}`);
}

/** The readings from one moment up to before another, oldest first, across as many rows as that takes. */
async function* between(sensor: string, from: Date, until: Date) {
  for (let day = from.getTime() - (from.getTime() % DAY); day < until.getTime(); day += DAY) {
    yield* readings.iterate(rowKey(sensor, new Date(day)), { reversed: true, start: from, finishBefore: until });
  }
}

let count = 0;
let sum = 0;
for await (const { value } of between('roof', new Date('2025-06-01T22:00Z'), new Date('2025-06-02T06:00Z'))) {
  count++;
  sum += value;
}
console.log(`The night: ${count} readings, ${(sum / count).toFixed(1)} on average`);

// The family's order is newest first, so the morning is everything after noon in that order.
await readings.removeSlice(['roof', '2025-06-01'], { startAfter: new Date('2025-06-01T12:00Z') });
console.log(`Left of the first day: ${await readings.getCount(['roof', '2025-06-01'])}`);
