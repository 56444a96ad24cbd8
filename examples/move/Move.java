import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.spark.SparkConf;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;

/**
 * Copies families to another keyspace on Spark and verifies them, with one task for each split of the source.
 *
 * <p>The words after "--" start the teledamus command, if those are not just "teledamus".
 */
public final class Move {
  private static final String USAGE = "Usage: Move FROM TO FAMILY... [--live] [-- COMMAND...]";
  /** The exit statuses mean what those of the teledamus command do. */
  private static final int DIFFERENT = 1, WRONG_ARGUMENTS = 2, FAILED = 4;
  /** All differences are counted, but the driver's memory could not hold a list of all. */
  private static final int LISTED_PER_PARTITION = 20;
  /**
   * Verify ends with status 1 when it finds a difference, and pipe fails a task on any status but 0. This shell turns 1
   * into 0 and passes on the others. It takes the command as arguments, so it does not interpret their text.
   */
  private static final List<String> ALLOW_STATUS_1 =
      Arrays.asList("sh", "-c", "\"$@\"; status=$?; [ $status -eq 1 ] || exit $status", "sh");

  private static final ObjectMapper JSON = new ObjectMapper();

  private final String from;
  private final String to;
  private final Set<String> families;
  private final boolean isLive;
  private final List<String> command;

  private Move(List<String> args) {
    int dashes = args.indexOf("--");
    List<String> own = new ArrayList<>(dashes < 0 ? args : args.subList(0, dashes));
    command = dashes < 0 ? Arrays.asList("teledamus") : args.subList(dashes + 1, args.size());
    isLive = own.removeIf("--live"::equals);
    if (own.size() < 3 || command.isEmpty() || own.stream().anyMatch(word -> word.startsWith("-"))) {
      System.err.println(USAGE);
      System.exit(WRONG_ARGUMENTS);
    }
    from = own.get(0);
    to = own.get(1);
    families = new LinkedHashSet<>(own.subList(2, own.size()));
  }

  public static void main(String[] args) {
    try {
      System.setOut(new PrintStream(System.out, true, "UTF-8"));
      if (!new Move(Arrays.asList(args)).run()) System.exit(DIFFERENT);
    } catch (Exception error) {
      // Left uncaught, it would end the JVM with status 1, and look like a difference.
      error.printStackTrace();
      System.exit(FAILED);
    }
  }

  /** Tells whether all families are equal in the end. */
  private boolean run() throws IOException, InterruptedException {
    // Once, before any task: tasks that each created the schema would race.
    List<String> prepare = teledamus("copy", from, to, "--create", "--schema-only");
    for (String family : families) Collections.addAll(prepare, "--family", family);
    runOnDriver(prepare);

    // A counter is copied by adding what the target lacks. Two attempts of a task at once would both add it.
    SparkConf settings = new SparkConf().setAppName("Move families").set("spark.speculation", "false");
    try (JavaSparkContext spark = new JavaSparkContext(settings)) {
      boolean isEqual = true;
      for (String family : families) isEqual &= move(spark, family);
      System.out.println(isEqual ? "The target agrees with the source." : "The target differs from the source.");
      return isEqual;
    }
  }

  private boolean move(JavaSparkContext spark, String family) throws IOException, InterruptedException {
    List<String> lines = runOnDriver(teledamus("splits", from, "--family", family));
    JavaRDD<String> splits = spark.parallelize(lines, lines.size());

    List<String> copy = teledamus("copy", from, to, "--family", family, "--splits", "-");
    if (isLive) copy.add("--live");
    List<JsonNode> copied = reportsOf(splits, copy);

    List<String> verify = teledamus("verify", from, to, "--family", family, "--splits", "-");
    verify.addAll(0, ALLOW_STATUS_1);
    List<JsonNode> verified = reportsOf(splits, verify);

    print(family, copied, verified);
    return verified.stream().allMatch(report -> report.get("equal").asBoolean());
  }

  private List<String> teledamus(String... arguments) {
    List<String> words = new ArrayList<>(command);
    Collections.addAll(words, arguments);
    Collections.addAll(words, "--json", "--quiet");
    return words;
  }

  /** The lines that a command prints. Its warnings and errors go to the driver's own standard error. */
  private static List<String> runOnDriver(List<String> words) throws IOException, InterruptedException {
    Process process = new ProcessBuilder(words).redirectError(ProcessBuilder.Redirect.INHERIT).start();
    try (BufferedReader output =
        new BufferedReader(new InputStreamReader(process.getInputStream(), StandardCharsets.UTF_8))) {
      List<String> lines = output.lines().collect(Collectors.toList());
      int status = process.waitFor();
      if (status != 0) throw new IOException("teledamus ended with status " + status + " on the driver");
      return lines;
    }
  }

  /** Pipes each partition through a command, and gives the reports in the order of the partitions. */
  private static List<JsonNode> reportsOf(JavaRDD<String> splits, List<String> words) throws IOException {
    // Without the last argument, Spark would use the machine's own encoding.
    JavaRDD<String> output = splits.pipe(words, Collections.<String, String>emptyMap(), false, 8192, "UTF-8");
    List<JsonNode> reports = new ArrayList<>();
    for (String line : output.mapPartitions(Move::shortReport).collect()) reports.add(JSON.readTree(line));
    return reports;
  }

  /** Runs in the task. Node also ends with status 1 when it crashes, and then only the missing report tells. */
  private static Iterator<String> shortReport(Iterator<String> output) throws IOException {
    List<String> lines = new ArrayList<>();
    output.forEachRemaining(lines::add);
    if (lines.size() != 1) throw new IOException("Expected one report from teledamus, but got " + lines.size());
    JsonNode report = JSON.readTree(lines.get(0));
    JsonNode listed = report.path("differences");
    while (listed.size() > LISTED_PER_PARTITION) ((ArrayNode) listed).remove(listed.size() - 1);
    return Collections.singleton(report.toString()).iterator();
  }

  private static void print(String family, List<JsonNode> copied, List<JsonNode> verified) {
    Set<String> warnings = new LinkedHashSet<>();
    for (int i = 0; i < copied.size(); i++) {
      String counts = addUp(copied.subList(i, i + 1), verified.subList(i, i + 1));
      System.out.println(family + ", partition " + i + ": " + counts);
      for (JsonNode difference : verified.get(i).get("differences")) System.out.println("difference: " + difference);
      for (JsonNode warning : copied.get(i).get("warnings")) warnings.add(warning.asText());
      for (JsonNode warning : verified.get(i).get("warnings")) warnings.add(warning.asText());
    }
    for (String warning : warnings) System.out.println("warning: " + warning);
    System.out.println(family + ", in all: " + addUp(copied, verified));
  }

  private static String addUp(List<JsonNode> copied, List<JsonNode> verified) {
    return "rows copied " + sum(copied, "rows")
        + ", rows compared " + sum(verified, "rows")
        + ", differences " + sum(verified, "differences");
  }

  /** Each report is of one family. */
  private static long sum(List<JsonNode> reports, String count) {
    return reports.stream().mapToLong(report -> report.get("families").get(0).get(count).asLong()).sum();
  }
}
