// One measurement, in a process of its own so that its peak memory is its own. It runs the built package, as users do.

import { createHash, randomBytes } from 'node:crypto';
import { createWriteStream, readFileSync } from 'node:fs';
import { devNull } from 'node:os';
import { pipeline } from 'node:stream/promises';

const {
  task,
  from,
  to,
  family,
  args,
  driver,
  callers,
  writes,
  mebibytes,
  consistency = 'ONE',
} = JSON.parse(process.argv[2]);

async function withTeledamus(work) {
  const [{ connect }, bulk] = await Promise.all([import('teledamus'), import('teledamus/bulk')]);
  const clients = await Promise.all([from, to].filter(Boolean).map((url) => connect(url)));
  return { run: () => work(bulk, ...clients), close: () => Promise.all(clients.map((db) => db.close())) };
}

/** Each write goes to every client in turn, with one timestamp. As many writes come first to warm the process up. */
async function openWriters(openClients) {
  const clients = await openClients((await import('teledamus')).connect);
  const families = clients.map((db) => db.columnFamily(family, { consistency }));
  async function run() {
    let written = 0;
    const write = async () => {
      while (written < writes) {
        const [key, options] = [`row-${written++}`, { timestamp: clients[0].nextTimestamp() }];
        for (const each of families) await each.insert(key, [[1, 'a value of about thirty-two bytes']], options);
      }
    };
    await Promise.all(Array.from({ length: callers }, write));
    return written;
  }
  await run();
  return { run, close: () => Promise.all(clients.map((db) => db.close())) };
}

async function withBlobs(work) {
  const [{ connect }, { blobs }] = await Promise.all([import('teledamus'), import('teledamus/recipes')]);
  const db = await connect(from);
  return { run: async () => (await work(blobs(db, family, { consistency }))) / 2 ** 20, close: () => db.close() };
}

/** Runs the command in this process, and catches its report. */
async function runImport() {
  let report = '';
  process.argv.splice(2, 1, 'import', from, ...args, '--family', family, '--consistency', consistency, '--quiet');
  process.stdout.write = (text, done) => {
    report += text;
    done();
  };
  await import('../../dist/lib/cli/bin.js');
  delete process.stdout.write;
  return JSON.parse(report).families[0].columns;
}

// Both scans decode every key, name and value.
const TASKS = {
  scan: () =>
    withTeledamus(async ({ scan }, db) => {
      let columns = 0;
      for await (const row of scan(db, family, { consistency })) {
        for (const { name, value } of row) if (row.key && name >= 0 && value) columns++;
      }
      return columns;
    }),
  upload: () =>
    withBlobs(async (files) => {
      // Fresh pieces of 64 KiB, as a file's stream gives them.
      const generatePieces = function* () {
        for (let piece = 0; piece < 16 * mebibytes; piece++) yield randomBytes(65_536);
      };
      return (await files.write('object', generatePieces())).size;
    }),
  download: () =>
    withBlobs(async (files) => {
      const [{ size, sha256 }, hash] = [await files.stat('object'), createHash('sha256')];
      for await (const piece of files.read('object')) hash.update(piece);
      if (hash.digest('hex') !== sha256) throw new Error('The object came back changed');
      return size;
    }),
  export: () =>
    withTeledamus(async ({ exportRows }, db) => {
      let columns = 0;
      const onProgress = (progress) => (columns = progress.columns);
      await pipeline(exportRows(db, { consistency, family, onProgress }), createWriteStream(devNull));
      return columns;
    }),
  import: () => ({ run: runImport, close() {} }),
  copy: () =>
    withTeledamus(async ({ copy }, source, target) => {
      return (await copy(source, target, { consistency, family })).families[0].columns;
    }),
  verify: () =>
    withTeledamus(async ({ verify }, source, target) => {
      const { equal, families } = await verify(source, target, { consistency, family });
      if (!equal) throw new Error(`The copy of ${family} differs`);
      return families[0].columns;
    }),
  repair: () =>
    withTeledamus(async ({ verify }, source, target) => {
      const { equal, families } = await verify(source, target, { consistency, family, repair: true });
      if (!equal) throw new Error(`The repair of ${family} has left differences`);
      return families[0].differences;
    }),
  mirror: () => openWriters(async (connect) => [await connect(from, { mirror: { to } })]),
  both: () => openWriters((connect) => Promise.all([connect(from), connect(to)])),
  // It keeps timestamps and TTLs, and fetches each page while it writes the one before.
  async driverCopy() {
    const { Client, concurrent } = (await import('cassandra-driver')).default;
    const [source, target] = [new Client(driver), new Client({ ...driver, keyspace: `${driver.keyspace}_copy` })];
    await Promise.all([source.connect(), target.connect()]);
    const select = `SELECT k, n, a, b, c, d, e, writetime(a) AS written, ttl(a) AS left FROM ${family}`;
    const insert = `INSERT INTO ${family} (k, n, a, b, c, d, e) VALUES (?, ?, ?, ?, ?, ?, ?) USING TIMESTAMP ? AND TTL ?`;
    const fetchPage = (pageState) => source.execute(select, [], { prepare: true, pageState });
    const run = async () => {
      let columns = 0;
      for (let next = fetchPage(); next !== undefined; ) {
        const { rows, pageState } = await next;
        next = pageState ? fetchPage(pageState) : undefined;
        const values = rows.map(({ k, n, a, b, c, d, e, written, left }) => [k, n, a, b, c, d, e, written, left ?? 0]);
        if (values.length > 0)
          await concurrent.executeConcurrent(target, insert, values, { concurrencyLevel: callers });
        columns += 5 * rows.length;
      }
      return columns;
    };
    return { run, close: () => Promise.all([source.shutdown(), target.shutdown()]) };
  },
  async driver() {
    const { Client } = (await import('cassandra-driver')).default;
    const client = new Client(driver);
    await client.connect();
    const run = async () => {
      let columns = 0;
      let pageState;
      do {
        const page = await client.execute(`SELECT key, column1, value FROM "${family}"`, [], {
          prepare: true,
          pageState,
        });
        for (const row of page.rows) if (row.key && row.column1 >= 0 && row.value) columns++;
        pageState = page.pageState;
      } while (pageState);
      return columns;
    };
    return { run, close: () => client.shutdown() };
  },
};

/** On Linux `maxRSS` starts at the size of the parent process, so the kernel's other figure is read there. */
function readPeakKilobytes() {
  if (process.platform !== 'linux') return process.resourceUsage().maxRSS;
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1]);
}

const { run, close } = await TASKS[task]();
const started = performance.now();
const cpuBefore = process.cpuUsage();
const columns = await run();
const { user, system } = process.cpuUsage(cpuBefore);
const seconds = (performance.now() - started) / 1000;
await close();
console.log(
  JSON.stringify({
    columns,
    seconds,
    cpuSeconds: (user + system) / 1e6,
    megabytes: (readPeakKilobytes() * 1024) / 1e6,
  }),
);
