import static me.prettyprint.hector.api.factory.HFactory.*;

import java.util.*;
import me.prettyprint.cassandra.model.BasicColumnDefinition;
import me.prettyprint.cassandra.serializers.*;
import me.prettyprint.cassandra.service.*;
import me.prettyprint.hector.api.*;
import me.prettyprint.hector.api.beans.*;
import me.prettyprint.hector.api.beans.AbstractComposite.ComponentEquality;
import me.prettyprint.hector.api.ddl.*;
import me.prettyprint.hector.api.exceptions.HInvalidRequestException;
import me.prettyprint.hector.api.mutation.Mutator;

/** A small shop, as it was written for Cassandra 1.2. It knows nothing of the gateway. Arguments: host:port keyspace. */
public class HectorShop {
  static final StringSerializer TEXT = StringSerializer.get();
  static final LongSerializer LONG = LongSerializer.get();
  static final CompositeSerializer COMPOSITE = CompositeSerializer.get();

  static Cluster cluster;
  static Keyspace shop;

  public static void main(String[] args) {
    int status = 1;
    try {
      CassandraHostConfigurator hosts = new CassandraHostConfigurator(args[0]);
      hosts.setPort(Integer.parseInt(args[0].split(":")[1]));
      hosts.setAutoDiscoverHosts(true);
      hosts.setRunAutoDiscoveryAtStartup(true);
      cluster = getOrCreateCluster("shop", hosts);
      createSchema(args[1]);
      shop = createKeyspace(args[1], cluster);
      customers();
      orders();
      carts();
      sales();
      scans();
      cluster.dropKeyspace(args[1], true);
      status = 0;
    } catch (RuntimeException error) {
      error.printStackTrace();
    }
    // Hector's own threads would keep the process alive.
    System.exit(status);
  }

  static void show(String what, Object value) {
    System.out.println(what + ": " + value);
  }

  static ColumnFamilyDefinition family(String keyspace, String name, ComparatorType comparator) {
    ColumnFamilyDefinition family = createColumnFamilyDefinition(keyspace, name, comparator);
    family.setKeyValidationClass("UTF8Type");
    return family;
  }

  static void createSchema(String keyspace) {
    BasicColumnDefinition city = new BasicColumnDefinition();
    city.setName(TEXT.toByteBuffer("city"));
    city.setValidationClass("UTF8Type");
    city.setIndexType(ColumnIndexType.KEYS);
    city.setIndexName("by_city");
    ColumnFamilyDefinition customers = createColumnFamilyDefinition(
        keyspace, "Customers", ComparatorType.UTF8TYPE, ThriftColumnDef.fromThriftList(
            ThriftColumnDef.toThriftList(Arrays.<ColumnDefinition>asList(city))));
    ColumnFamilyDefinition orders = family(keyspace, "Orders", ComparatorType.COMPOSITETYPE);
    orders.setComparatorTypeAlias("(UTF8Type,LongType(reversed=true))");
    ColumnFamilyDefinition carts = family(keyspace, "Carts", ComparatorType.UTF8TYPE);
    carts.setColumnType(ColumnType.SUPER);
    carts.setSubComparatorType(ComparatorType.UTF8TYPE);
    ColumnFamilyDefinition sales = family(keyspace, "Sales", ComparatorType.UTF8TYPE);
    sales.setDefaultValidationClass("CounterColumnType");
    cluster.addKeyspace(createKeyspaceDefinition(keyspace, "SimpleStrategy", 1, Arrays.asList(customers, orders, carts, sales)), true);
    cluster.addColumnFamily(family(keyspace, "Stock", ComparatorType.UTF8TYPE), true);

    TreeMap<String, ColumnFamilyDefinition> described = new TreeMap<>();
    for (ColumnFamilyDefinition each : cluster.describeKeyspace(keyspace).getCfDefs()) described.put(each.getName(), each);
    show("Families", described.keySet());
    described.get("Customers").setComment("People who buy");
    cluster.updateColumnFamily(described.get("Customers"), true);
    for (ColumnFamilyDefinition each : cluster.describeKeyspace(keyspace).getCfDefs()) {
      if (!each.getName().equals("Customers")) continue;
      String index = each.getColumnMetadata().get(0).getIndexName();
      show("Customers after an update", Arrays.asList(each.getComment(), each.getReadRepairChance(), index));
    }
  }

  static <N, V> List<String> pairs(List<HColumn<N, V>> columns) {
    List<String> pairs = new ArrayList<>();
    for (HColumn<N, V> column : columns) pairs.add(column.getName() + "=" + column.getValue());
    return pairs;
  }

  static void customers() {
    Mutator<String> batch = createMutator(shop, TEXT);
    for (String[] customer : new String[][] {{"ann", "Oslo"}, {"bob", "Zürich"}, {"cy", "Oslo"}}) {
      batch.addInsertion(customer[0], "Customers", createStringColumn("city", customer[1]));
      batch.addInsertion(customer[0], "Customers", createStringColumn("mail", customer[0] + "@example.org"));
    }
    batch.addInsertion("ann", "Customers", createColumn("session", "s1", 3600, TEXT, TEXT));
    batch.execute();

    List<HColumn<String, String>> ann = createSliceQuery(shop, TEXT, TEXT, TEXT)
        .setColumnFamily("Customers").setKey("ann").setRange("", "", false, 10).execute().get().getColumns();
    show("Ann", pairs(ann));
    show("Her session lasts, in minutes", ann.get(2).getTtl() / 60);
    show("A missing column", createStringColumnQuery(shop).setColumnFamily("Customers").setKey("bob").setName("session").execute().get());
    Rows<String, String, String> several = createMultigetSliceQuery(shop, TEXT, TEXT, TEXT)
        .setColumnFamily("Customers").setKeys("bob", "nobody").setColumnNames("city").execute().get();
    show("Bob and nobody", pairs(several.getByKey("bob").getColumnSlice().getColumns()) + " " + several.getByKey("nobody").getColumnSlice().getColumns());

    List<String> found = new ArrayList<>();
    for (Row<String, String, String> row : createIndexedSlicesQuery(shop, TEXT, TEXT, TEXT)
        .setColumnFamily("Customers").addEqualsExpression("city", "Oslo").setColumnNames("city", "mail").setStartKey("").execute().get()) {
      found.add(row.getKey());
    }
    show("In Oslo", found);
    try {
      createMutator(shop, TEXT).insert("ann", "Suppliers", createStringColumn("a", "b"));
    } catch (HInvalidRequestException error) {
      show("An unknown family is refused", error.getWhy().startsWith("unconfigured table Suppliers"));
    }
  }

  static Composite month(String month, ComponentEquality end) {
    Composite bound = new Composite();
    bound.addComponent(0, month, end);
    return bound;
  }

  static void orders() {
    Mutator<String> batch = createMutator(shop, TEXT);
    for (long id = 1; id <= 250; id++) {
      Composite name = new Composite();
      name.addComponent(id <= 3 ? "2013-01" : "2013-02", TEXT);
      name.addComponent(id, LONG);
      batch.addInsertion("ann", "Orders", createColumn(name, id, COMPOSITE, LONG));
    }
    batch.execute();

    List<Long> january = new ArrayList<>();
    for (HColumn<Composite, Long> order : createSliceQuery(shop, TEXT, COMPOSITE, LONG).setColumnFamily("Orders").setKey("ann")
        .setRange(month("2013-01", ComponentEquality.EQUAL), month("2013-01", ComponentEquality.GREATER_THAN_EQUAL), false, 10)
        .execute().get().getColumns()) {
      january.add(order.getValue());
    }
    show("Orders of January, newest first", january);
    show("All her orders", createCountQuery(shop, TEXT, COMPOSITE).setColumnFamily("Orders").setKey("ann").setRange(null, null, 1000).execute().get());
  }

  static void carts() {
    Mutator<String> batch = createMutator(shop, TEXT);
    for (String item : Arrays.asList("kettle", "teapot")) {
      List<HColumn<String, String>> details = Arrays.asList(createStringColumn("colour", "red"), createStringColumn("count", "1"));
      batch.addInsertion("ann", "Carts", createSuperColumn(item, details, TEXT, TEXT, TEXT));
    }
    batch.execute();
    createMutator(shop, TEXT).subDelete("ann", "Carts", "teapot", "colour", TEXT, TEXT);
    for (HSuperColumn<String, String, String> item : createSuperSliceQuery(shop, TEXT, TEXT, TEXT, TEXT)
        .setColumnFamily("Carts").setKey("ann").setRange("", "", false, 10).execute().get().getSuperColumns()) {
      show("In her cart, a " + item.getName(), pairs(item.getColumns()));
    }
  }

  static void sales() {
    createMutator(shop, TEXT).incrementCounter("kettle", "Sales", "sold", 5);
    createMutator(shop, TEXT).decrementCounter("kettle", "Sales", "sold", 2);
    show("Kettles sold", createCounterColumnQuery(shop, TEXT, TEXT).setColumnFamily("Sales").setKey("kettle").setName("sold").execute().get().getValue());
  }

  static void scans() {
    Mutator<String> batch = createMutator(shop, TEXT);
    for (int item = 0; item < 40; item++) batch.addInsertion("item " + item, "Stock", createStringColumn(item == 7 ? "rare" : "usual", "1"));
    batch.execute();

    OrderedRows<String, String, String> page = createRangeSlicesQuery(shop, TEXT, TEXT, TEXT)
        .setColumnFamily("Stock").setKeys("", "").setColumnNames("rare").setRowCount(100).execute().get();
    int rare = 0;
    for (Row<String, String, String> row : page) rare += row.getColumnSlice().getColumns().size();
    show("Rows in stock, and rare ones", page.getCount() + " " + rare);
    show("A page of keys only", createRangeSlicesQuery(shop, TEXT, TEXT, TEXT)
        .setColumnFamily("Stock").setKeys("", "").setReturnKeysOnly().setRowCount(25).execute().get().getCount());

    Set<String> cleared = new HashSet<>();
    for (String key : new KeyIterator.Builder<String>(shop, "Stock", TEXT).maxRowCount(6).build()) {
      cleared.add(key);
      createMutator(shop, TEXT).addDeletion(key, "Stock").execute();
    }
    show("Rows deleted while paging through them", cleared.size());
  }
}
