import static me.prettyprint.hector.api.factory.HFactory.*;

import java.util.*;
import java.util.concurrent.*;
import me.prettyprint.cassandra.serializers.StringSerializer;
import me.prettyprint.hector.api.Keyspace;

/**
 * Writes and reads one column of 100 bytes through Hector. Arguments: keyspace family seconds host:port host:port.
 * For each workload, number of threads and address it prints a line: those three, calls a second, and the median and
 * the 99th percentile of their milliseconds.
 */
public class HectorLoad {
  static final StringSerializer TEXT = StringSerializer.get();
  static final String VALUE = String.join("", Collections.nCopies(100, "v"));

  public static void main(String[] args) {
    try {
      for (String work : Arrays.asList("write", "read")) {
        for (int threads : new int[] {32, 1}) {
          for (String address : Arrays.copyOfRange(args, 3, args.length)) {
            Keyspace keyspace = createKeyspace(args[0], getOrCreateCluster(address, address));
            double seconds = Double.parseDouble(args[2]);
            measure(keyspace, args[1], work, threads, seconds);
            long[] times = measure(keyspace, args[1], work, threads, seconds);
            System.out.println(work + " " + threads + " " + address + " " + times.length / seconds + " "
                + times[times.length / 2] / 1e6 + " " + times[times.length * 99 / 100] / 1e6);
          }
        }
      }
      System.exit(0);
    } catch (Exception error) {
      error.printStackTrace();
      System.exit(1);
    }
  }

  /** The nanoseconds of each call, sorted. */
  static long[] measure(Keyspace keyspace, String family, String work, int threads, double seconds) throws Exception {
    long end = System.nanoTime() + (long) (seconds * 1e9);
    Callable<List<Long>> caller = () -> {
      List<Long> times = new ArrayList<>();
      for (long start; (start = System.nanoTime()) < end; times.add(System.nanoTime() - start)) {
        String key = "row " + ThreadLocalRandom.current().nextInt(1000);
        if (work.equals("write")) createMutator(keyspace, TEXT).insert(key, family, createStringColumn("name", VALUE));
        else if (createSliceQuery(keyspace, TEXT, TEXT, TEXT).setColumnFamily(family).setKey(key).setRange("", "", false, 100)
            .execute().get().getColumns().size() != 1) throw new IllegalStateException("A row is missing");
      }
      return times;
    };
    ExecutorService pool = Executors.newFixedThreadPool(threads);
    List<Long> all = new ArrayList<>();
    for (Future<List<Long>> times : pool.invokeAll(Collections.nCopies(threads, caller))) all.addAll(times.get());
    pool.shutdown();
    return all.stream().mapToLong(Long::longValue).sorted().toArray();
  }
}
