import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import org.apache.spark.SparkConf;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;
import scala.Tuple2;

/**
 * Rolls up the sales of a product tree on Spark. Spark schedules and shuffles; the teledamus command reads and writes.
 *
 * <p>Arguments: the keyspace's URL, and then the words that start the command, if those are not just "teledamus".
 */
public final class RollUp {
  private static final ObjectMapper JSON = new ObjectMapper();
  private static final String SUMMARY = "SalesSummary";

  private final JavaSparkContext spark;
  private final String url;
  private final List<String> command;

  private RollUp(JavaSparkContext spark, String url, List<String> command) {
    this.spark = spark;
    this.url = url;
    this.command = command;
  }

  public static void main(String[] args) throws IOException {
    List<String> command = args.length > 1 ? Arrays.asList(args).subList(1, args.length) : Arrays.asList("teledamus");
    try (JavaSparkContext spark = new JavaSparkContext(new SparkConf().setAppName("Sales roll-up"))) {
      new RollUp(spark, args[0], command).run();
    }
  }

  private void run() throws IOException {
    Map<String, String> tree = new HashMap<>();
    for (String line : exportOf("Products").collect()) {
      JsonNode record = JSON.readTree(line);
      for (JsonNode column : columnsOf(record)) {
        if (column.get("name").asText().equals("parent")) {
          tree.put(record.get("key").asText(), column.get("value").asText());
        }
      }
    }
    Broadcast<Map<String, String>> parents = spark.broadcast(tree);

    JavaRDD<String> summary =
        exportOf("Sales")
            .flatMapToPair(line -> creditsFor(line, parents.value()))
            .reduceByKey((a, b) -> new long[] {a[0] + b[0], Math.addExact(a[1], b[1])})
            .mapPartitions(RollUp::asExport);
    // Each import prints a report; counting those is what makes Spark run them.
    pipe(summary, "import").count();
  }

  /** A family's export, with one task for each split. */
  private JavaRDD<String> exportOf(String family) {
    JavaRDD<String> nothing = spark.parallelize(Collections.<String>emptyList(), 1);
    List<String> splits = pipe(nothing, "splits", "--family", family).collect();
    System.out.println(family + ": " + splits.size() + " splits");
    return pipe(spark.parallelize(splits, splits.size()), "export", "--family", family, "--splits", "-");
  }

  /** A command that fails makes its task fail, and Spark then runs the task again, which is safe. */
  private JavaRDD<String> pipe(JavaRDD<String> input, String action, String... flags) {
    List<String> words = new ArrayList<>(command);
    Collections.addAll(words, action, url, "--quiet");
    Collections.addAll(words, flags);
    // Without the last argument, Spark would use the machine's own encoding.
    return input.pipe(words, Collections.<String, String>emptyMap(), false, 8192, "UTF-8");
  }

  /** An export's first and last records are no rows. */
  private static Iterable<JsonNode> columnsOf(JsonNode record) {
    return record.has("key") ? record.get("columns") : Collections.<JsonNode>emptyList();
  }

  /** The orders and cents of one line, for its product and for each category above that. */
  private static Iterator<Tuple2<String, long[]>> creditsFor(String line, Map<String, String> parents)
      throws IOException {
    JsonNode record = JSON.readTree(line);
    long[] total = {0, 0};
    for (JsonNode sale : columnsOf(record)) {
      total[0]++;
      total[1] = Math.addExact(total[1], Long.parseLong(sale.get("value").asText()));
    }
    List<Tuple2<String, long[]>> credits = new ArrayList<>();
    for (String id = record.path("key").textValue(); id != null; id = parents.get(id)) {
      credits.add(new Tuple2<>(id, total));
    }
    return credits.iterator();
  }

  /** One partition of totals, in the format that import reads. */
  private static Iterator<String> asExport(Iterator<Tuple2<String, long[]>> totals) {
    ObjectNode header = JSON.createObjectNode().put("format", "teledamus-export").put("version", 1);
    header.put("family", SUMMARY);
    header.putObject("types").put("key", "UTF8Type").put("name", "UTF8Type").put("value", "LongType");
    List<String> lines = new ArrayList<>();
    lines.add(header.toString());
    totals.forEachRemaining(
        total -> {
          ObjectNode row = JSON.createObjectNode().put("key", total._1());
          ArrayNode columns = row.putArray("columns");
          columns.addObject().put("name", "orders").put("value", Long.toString(total._2()[0]));
          columns.addObject().put("name", "cents").put("value", Long.toString(total._2()[1]));
          lines.add(row.toString());
        });
    int rows = lines.size() - 1;
    lines.add(JSON.createObjectNode().put("end", SUMMARY).put("rows", rows).put("columns", 2 * rows).toString());
    return lines.iterator();
  }
}
