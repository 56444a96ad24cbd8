import java.util.List;
import java.util.UUID;
import me.prettyprint.cassandra.serializers.CompositeSerializer;
import me.prettyprint.cassandra.serializers.DynamicCompositeSerializer;
import me.prettyprint.cassandra.serializers.LongSerializer;
import me.prettyprint.cassandra.serializers.StringSerializer;
import me.prettyprint.cassandra.serializers.UUIDSerializer;
import me.prettyprint.cassandra.utils.TimeUUIDUtils;
import me.prettyprint.hector.api.Cluster;
import me.prettyprint.hector.api.Keyspace;
import me.prettyprint.hector.api.beans.Composite;
import me.prettyprint.hector.api.beans.DynamicComposite;
import me.prettyprint.hector.api.beans.HColumn;
import me.prettyprint.hector.api.ddl.ColumnFamilyDefinition;
import me.prettyprint.hector.api.ddl.ColumnType;
import me.prettyprint.hector.api.ddl.ComparatorType;
import me.prettyprint.hector.api.factory.HFactory;
import me.prettyprint.hector.api.mutation.Mutator;

/** Creates and fills families with Hector. Takes host:port and a keyspace, and prints the time UUIDs that it made. */
public class HectorWriter {
  static final StringSerializer TEXT = StringSerializer.get();
  static final LongSerializer LONG = LongSerializer.get();
  static final long APRIL_9_2012 = 1333929600000L;

  final Cluster cluster;
  final Keyspace keyspace;
  final Mutator<String> batch;

  HectorWriter(String address, String keyspaceName) {
    cluster = HFactory.getOrCreateCluster("interop", address);
    keyspace = HFactory.createKeyspace(keyspaceName, cluster);
    batch = HFactory.createMutator(keyspace, TEXT);
  }

  public static void main(String[] args) {
    HectorWriter writer = new HectorWriter(args[0], args[1]);
    try {
      writer.composites();
      writer.dynamicComposites();
      writer.superColumns();
      writer.counters();
      writer.timeUuids();
      writer.batch.execute();
    } finally {
      HFactory.shutdownCluster(writer.cluster);
    }
  }

  void composites() {
    create("Composites", ComparatorType.COMPOSITETYPE, "(UTF8Type,LongType(reversed=true))", null, "UTF8Type");
    Object[][] names = {{"b", 1L}, {"\u00e9", -1L}, {"b", 10999888777L}, {"a"}};
    for (int index = 0; index < names.length; index++) {
      Composite name = new Composite(names[index]);
      batch.addInsertion("row", "Composites", HFactory.createColumn(name, "v" + index, CompositeSerializer.get(), TEXT));
    }
  }

  void dynamicComposites() {
    create("Dynamic", ComparatorType.DYNAMICCOMPOSITETYPE, DynamicComposite.DEFAULT_DYNAMIC_COMPOSITE_ALIASES, null, "UTF8Type");
    DynamicComposite name = new DynamicComposite();
    name.addComponent("caf\u00e9", TEXT, "UTF8Type");
    name.addComponent(-2L, LONG, "LongType");
    batch.addInsertion("row", "Dynamic", HFactory.createColumn(name, "v", DynamicCompositeSerializer.get(), TEXT));
  }

  void superColumns() {
    create("Supers", ComparatorType.LONGTYPE, null, ComparatorType.UTF8TYPE, "LongType");
    for (long superName : new long[] {10, -3}) {
      List<HColumn<String, Long>> columns = List.of(
          HFactory.createColumn("min", Long.MIN_VALUE, 42L, TEXT, LONG),
          HFactory.createColumn("double", 2 * superName, 43L, 86400, TEXT, LONG));
      batch.addInsertion("row", "Supers", HFactory.createSuperColumn(superName, columns, LONG, TEXT, LONG));
    }
  }

  void counters() {
    create("Counters", ComparatorType.UTF8TYPE, null, null, "CounterColumnType");
    batch.addCounter("row", "Counters", HFactory.createCounterColumn("hits", (1L << 53) + 1));
    batch.addCounter("row", "Counters", HFactory.createCounterColumn("debt", -7));
    create("SuperCounters", ComparatorType.UTF8TYPE, null, ComparatorType.UTF8TYPE, "CounterColumnType");
    var counters = List.of(HFactory.createCounterColumn("views", 12));
    batch.addCounter("row", "SuperCounters", HFactory.createCounterSuperColumn("april", counters, TEXT, TEXT));
  }

  void timeUuids() {
    create("Events", ComparatorType.TIMEUUIDTYPE, null, null, "LongType");
    // The last lies far enough ahead that the order of the bytes is not that of the times.
    for (long offset : new long[] {0, 1, 2, 86400000}) {
      UUID id = TimeUUIDUtils.getTimeUUID(APRIL_9_2012 + offset);
      batch.addInsertion("row", "Events", HFactory.createColumn(id, offset, UUIDSerializer.get(), LONG));
      System.out.println(id);
    }
  }

  void create(String name, ComparatorType comparator, String parts, ComparatorType subComparator, String validator) {
    ColumnFamilyDefinition family = HFactory.createColumnFamilyDefinition(keyspace.getKeyspaceName(), name, comparator);
    family.setKeyValidationClass("UTF8Type");
    family.setDefaultValidationClass(validator);
    if (parts != null) family.setComparatorTypeAlias(parts);
    if (subComparator != null) {
      family.setColumnType(ColumnType.SUPER);
      family.setSubComparatorType(subComparator);
    }
    cluster.addColumnFamily(family, true);
  }
}
