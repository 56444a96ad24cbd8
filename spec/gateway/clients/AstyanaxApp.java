import com.netflix.astyanax.*;
import com.netflix.astyanax.connectionpool.NodeDiscoveryType;
import com.netflix.astyanax.connectionpool.exceptions.NotFoundException;
import com.netflix.astyanax.connectionpool.impl.*;
import com.netflix.astyanax.impl.AstyanaxConfigurationImpl;
import com.netflix.astyanax.model.*;
import com.netflix.astyanax.query.RowQuery;
import com.netflix.astyanax.recipes.locks.*;
import com.netflix.astyanax.recipes.reader.AllRowsReader;
import com.netflix.astyanax.recipes.storage.*;
import com.netflix.astyanax.recipes.uniqueness.*;
import com.netflix.astyanax.retry.BoundedExponentialBackoff;
import com.netflix.astyanax.serializers.*;
import com.netflix.astyanax.thrift.ThriftFamilyFactory;
import com.netflix.astyanax.util.RangeBuilder;
import java.io.*;
import java.util.*;
import java.util.concurrent.*;

/**
 * Uses Astyanax with token-aware discovery. Arguments: host:port keyspace task. The task `tour` prints what its calls and
 * recipes give. The task `write` writes at QUORUM until its input ends, and prints each write that was acknowledged.
 */
public class AstyanaxApp {
  static final StringSerializer TEXT = StringSerializer.get();
  static final ColumnFamily<String, String> ROWS = ColumnFamily.newColumnFamily("Rows", TEXT, TEXT);
  static final ColumnFamily<String, String> LOCKS = ColumnFamily.newColumnFamily("Locks", TEXT, TEXT);
  static final ColumnFamily<String, String> CHUNKS = ColumnFamily.newColumnFamily("Chunks", TEXT, TEXT);
  static final ColumnFamily<String, String> COUNTS = ColumnFamily.newColumnFamily("Counts", TEXT, TEXT);
  static final ColumnFamily<Integer, String> PEOPLE = ColumnFamily.newColumnFamily("people", IntegerSerializer.get(), TEXT);
  static final ConsistencyLevel QUORUM = ConsistencyLevel.CL_QUORUM;

  static Keyspace keyspace;

  public static void main(String[] args) {
    try {
      if (args[2].equals("tour")) tour(args[0], args[1]);
      else write(args[0], args[1]);
      System.exit(0);
    } catch (Exception error) {
      error.printStackTrace();
      System.exit(1);
    }
  }

  static AstyanaxContext<Keyspace> connect(String seed, String name, boolean discovers) {
    AstyanaxContext<Keyspace> context = new AstyanaxContext.Builder()
        .forCluster("cluster").forKeyspace(name)
        .withAstyanaxConfiguration(new AstyanaxConfigurationImpl()
            .setDiscoveryType(discovers ? NodeDiscoveryType.RING_DESCRIBE : NodeDiscoveryType.NONE)
            .setConnectionPoolType(discovers ? ConnectionPoolType.TOKEN_AWARE : ConnectionPoolType.ROUND_ROBIN)
            .setDefaultReadConsistencyLevel(QUORUM).setDefaultWriteConsistencyLevel(QUORUM)
            .setCqlVersion("3.0.0").setTargetCassandraVersion("1.2"))
        .withConnectionPoolConfiguration(new ConnectionPoolConfigurationImpl("pool" + discovers)
            .setPort(Integer.parseInt(seed.split(":")[1])).setSeeds(seed).setMaxConnsPerHost(8).setSocketTimeout(30000))
        .withConnectionPoolMonitor(new CountingConnectionPoolMonitor())
        .buildKeyspace(ThriftFamilyFactory.getInstance());
    context.start();
    keyspace = context.getClient();
    return context;
  }

  static void show(String what, Object value) {
    System.out.println(what + ": " + value);
  }

  static Map<String, Object> map(Object... pairs) {
    Map<String, Object> map = new HashMap<>();
    for (int index = 0; index < pairs.length; index += 2) map.put((String) pairs[index], pairs[index + 1]);
    return map;
  }

  static void tour(String seed, String name) throws Exception {
    AstyanaxContext<Keyspace> plain = connect(seed, name, false);
    Map<String, Object> options = map("strategy_class", "SimpleStrategy", "strategy_options", map("replication_factor", "1"));
    keyspace.createKeyspaceIfNotExists(options);
    keyspace.createKeyspaceIfNotExists(options);
    for (ColumnFamily<String, String> family : Arrays.asList(ROWS, LOCKS, CHUNKS)) keyspace.createColumnFamily(family, null);
    keyspace.createColumnFamily(COUNTS, map("default_validation_class", "CounterColumnType"));
    plain.shutdown();

    show("Discovered hosts", connect(seed, name, true).getConnectionPool().getActivePools().size());
    show("Partitioner", keyspace.describePartitioner());
    show("Families", keyspace.describeKeyspace().getColumnFamilyList().size());
    columns();
    allRows();
    locks();
    uniqueness();
    chunks();
    if (!Boolean.getBoolean("withoutCql")) cql();
    keyspace.dropKeyspace();
  }

  static void columns() throws Exception {
    MutationBatch batch = keyspace.prepareMutationBatch().withAtomicBatch(true);
    for (int index = 0; index < 25; index++) batch.withRow(ROWS, "wide").putColumn(String.format("c%02d", index), index);
    batch.withRow(ROWS, "narrow").putColumn("expiring", "soon", 600);
    batch.execute();
    keyspace.prepareColumnMutation(ROWS, "wide", "c99").putValue(99, null).execute();
    keyspace.prepareColumnMutation(ROWS, "wide", "c00").deleteColumn().execute();
    RowQuery<String, String> pages = keyspace.prepareQuery(ROWS).getKey("wide").autoPaginate(true)
        .withColumnRange(new RangeBuilder().setLimit(10).build());
    List<Integer> sizes = new ArrayList<>();
    for (ColumnList<String> page; !(page = pages.execute().getResult()).isEmpty(); ) sizes.add(page.size());
    show("Pages of a row", sizes);
    show("TTL in minutes", keyspace.prepareQuery(ROWS).getKey("narrow").getColumn("expiring").execute().getResult().getTtl() / 60);
    try {
      keyspace.prepareQuery(ROWS).getKey("wide").getColumn("c00").execute();
    } catch (NotFoundException error) {
      show("A deleted column", "not found");
    }

    for (String counter : Arrays.asList("kept", "kept", "dropped")) keyspace.prepareColumnMutation(COUNTS, "k", counter).incrementCounterColumn(4).execute();
    keyspace.prepareColumnMutation(COUNTS, "k", "dropped").deleteCounterColumn().execute();
    ColumnList<String> counters = keyspace.prepareQuery(COUNTS).getKey("k").execute().getResult();
    show("Counters", counters.getColumnNames() + " " + counters.getLongValue("kept", 0L));
  }

  static int readAll(boolean keepsEmptyRows, String... names) throws Exception {
    Set<String> keys = ConcurrentHashMap.newKeySet();
    AllRowsReader.Builder<String, String> reader = new AllRowsReader.Builder<>(keyspace, ROWS)
        .withPageSize(7).withIncludeEmptyRows(keepsEmptyRows).withPartitioner(null).forEachRow(row -> keys.add(row.getKey()) || true);
    (names.length == 0 ? reader.withConcurrencyLevel(4) : reader.withColumnSlice(names)).build().call();
    return keys.size();
  }

  static void allRows() throws Exception {
    keyspace.truncateColumnFamily(ROWS);
    MutationBatch batch = keyspace.prepareMutationBatch();
    for (int index = 0; index < 120; index++) batch.withRow(ROWS, "row " + index).putColumn(index % 10 == 0 ? "rare" : "usual", index);
    batch.execute();
    for (int index = 101; index < 120; index++) batch.withRow(ROWS, "row " + index).delete();
    batch.execute();
    show("All rows, and those with a rare column", readAll(false) + " " + readAll(false, "rare"));
  }

  static ColumnPrefixDistributedRowLock<String> lock() {
    return new ColumnPrefixDistributedRowLock<>(keyspace, LOCKS, "job").withConsistencyLevel(QUORUM).expireLockAfter(60, TimeUnit.SECONDS);
  }

  static void locks() throws Exception {
    ColumnPrefixDistributedRowLock<String> first = lock();
    first.acquire();
    try {
      lock().acquire();
    } catch (BusyLockException error) {
      show("A second holder", "busy");
    }
    first.release();

    List<Callable<Object>> workers = Collections.nCopies(3, () -> {
      for (int round = 0; round < 5; round++) {
        ColumnPrefixDistributedRowLock<String> lock = lock().withBackoff(new BoundedExponentialBackoff(10, 200, 1000) {
          @Override public long getSleepTimeMs() { return ThreadLocalRandom.current().nextInt(100); }
          @Override public BoundedExponentialBackoff duplicate() { return this; }
        });
        ColumnMap<String> row = lock.acquireLockAndReadRow();
        MutationBatch batch = keyspace.prepareMutationBatch();
        batch.withRow(LOCKS, "job").putColumn("total", row.get("total") == null ? 1 : row.get("total").getIntegerValue() + 1);
        lock.releaseWithMutation(batch);
      }
      return null;
    });
    for (Future<Object> worker : Executors.newFixedThreadPool(3).invokeAll(workers)) worker.get();
    show("Increments under the lock", keyspace.prepareQuery(LOCKS).getKey("job").getColumn("total").execute().getResult().getIntegerValue());
  }

  static void uniqueness() throws Exception {
    List<String> endings = new ArrayList<>();
    for (String mail : Arrays.asList("ann@example.org", "ann@example.org", "bob@example.org")) {
      try {
        new MultiRowUniquenessConstraint(keyspace).withConsistencyLevel(QUORUM).withTtl(60).withRow(LOCKS, mail).withRow(LOCKS, "name of " + mail).acquire();
        endings.add("unique");
      } catch (NotUniqueException error) {
        endings.add("taken");
      }
    }
    show("Three claims", endings);
  }

  static void chunks() throws Exception {
    ChunkedStorageProvider provider = new CassandraChunkedStorageProvider(keyspace, CHUNKS);
    byte[] written = new byte[3_000_000];
    new Random(1).nextBytes(written);
    ObjectMetadata stored = ChunkedStorage.newWriter(provider, "file", new ByteArrayInputStream(written)).withChunkSize(100_000).withConcurrencyLevel(4).call();
    ByteArrayOutputStream read = new ByteArrayOutputStream();
    ChunkedStorage.newReader(provider, "file", read).withBatchSize(8).withConcurrencyLevel(4).call();
    show("Chunks, and whether they read back", stored.getChunkCount() + " " + Arrays.equals(written, read.toByteArray()));
    ChunkedStorage.newDeleter(provider, "file").call();
    show("Columns left of the file", keyspace.prepareQuery(CHUNKS).getKey("file").getCount().execute().getResult());
  }

  static void cql() throws Exception {
    keyspace.prepareQuery(PEOPLE).withCql("CREATE TABLE people (id int PRIMARY KEY, name text) WITH read_repair_chance = 0.1").execute();
    keyspace.prepareQuery(PEOPLE).withCql("INSERT INTO people (id, name) VALUES (?, ?)").asPreparedStatement().withIntegerValue(7).withStringValue("Änn").execute();
    ColumnList<String> person = keyspace.prepareQuery(PEOPLE).withCql("SELECT * FROM people").execute().getResult().getRows().getRowByIndex(0).getColumns();
    show("Through CQL", person.getIntegerValue("id", null) + " " + person.getStringValue("name", null));
  }

  static void write(String seed, String name) throws Exception {
    show("hosts", connect(seed, name, true).getConnectionPool().getActivePools().size());
    for (int writer = 0; writer < 4; writer++) {
      String prefix = "w" + writer + "-";
      new Thread(() -> {
        for (int index = 0; ; index++) {
          MutationBatch batch = keyspace.prepareMutationBatch();
          batch.withRow(ROWS, prefix + index).putColumn("value", prefix + index);
          try {
            batch.execute();
            show("acknowledged", prefix + index);
            Thread.sleep(5);
          } catch (Exception error) {
            show("failed", error.getClass().getSimpleName());
          }
        }
      }).start();
    }
    while (System.in.read() >= 0);
  }
}
