import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.TreeMap;
import org.apache.spark.SparkConf;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import scala.Tuple2;

/**
 * Sums one column of a CQL table on Spark, for each value of the table's first key column. Cassandra applies the
 * conditions and sends only that column.
 *
 * <p>Arguments: URL TABLE COLUMN, any conditions such as "day>=20", and after "--" the words that start the command, if
 * those are not just "teledamus".
 */
public final class Sum {
  private static final ObjectMapper JSON = new ObjectMapper();

  public static void main(String[] args) {
    List<String> all = Arrays.asList(args);
    int end = all.contains("--") ? all.indexOf("--") : all.size();
    if (end < 3) {
      System.err.println("Usage: URL TABLE COLUMN [CONDITION...] [-- COMMAND...]");
      System.exit(2);
    }
    List<String> command = end + 1 < all.size() ? all.subList(end + 1, all.size()) : Arrays.asList("teledamus");
    List<String> listSplits = new ArrayList<>(command);
    Collections.addAll(listSplits, "splits", args[0], "--family", args[1]);
    List<String> export = new ArrayList<>(command);
    Collections.addAll(export, "export", args[0], "--quiet", "--family", args[1], "--splits", "-", "--select", args[2]);
    for (String condition : all.subList(3, end)) {
      Collections.addAll(export, "--where", condition);
    }

    try (JavaSparkContext spark = new JavaSparkContext(new SparkConf().setAppName("Sum of " + args[2]))) {
      List<String> splits = pipe(spark.parallelize(Collections.<String>emptyList(), 1), listSplits).collect();
      System.out.println(args[1] + ": " + splits.size() + " splits");
      JavaRDD<String> lines = pipe(spark.parallelize(splits, splits.size()), export);
      new TreeMap<>(lines.flatMapToPair(Sum::amountsOf).reduceByKey(BigDecimal::add).collectAsMap())
          .forEach((key, total) -> System.out.println("sum " + key + ": " + total.toPlainString()));
    }
  }

  private static JavaRDD<String> pipe(JavaRDD<String> input, List<String> words) {
    // Without the last argument, Spark would use the machine's own encoding.
    return input.pipe(words, Collections.<String, String>emptyMap(), false, 8192, "UTF-8");
  }

  /** The amount in one line. An export's first and last records have none, nor has a row where it is null or empty. */
  private static Iterator<Tuple2<String, BigDecimal>> amountsOf(String line) throws IOException {
    JsonNode record = JSON.readTree(line);
    JsonNode column = record.path("columns").path(0);
    if (!record.has("key") || !column.hasNonNull("value")) {
      return Collections.emptyIterator();
    }
    BigDecimal amount = new BigDecimal(column.get("value").asText());
    return Collections.singleton(new Tuple2<>(record.get("key").get(0).asText(), amount)).iterator();
  }
}
