package com.example;

import java.util.Collection;
import java.util.Collections;
import java.util.Map;
import org.apache.cassandra.db.ColumnFamilyStore;
import org.apache.cassandra.db.Mutation;
import org.apache.cassandra.db.compaction.SizeTieredCompactionStrategy;
import org.apache.cassandra.db.partitions.Partition;
import org.apache.cassandra.index.sasi.SASIIndex;
import org.apache.cassandra.schema.IndexMetadata;
import org.apache.cassandra.triggers.ITrigger;

/** Third-party classes for a Cassandra 3.11 node, which its successor will not have. */
public class Plugins {
  public static class Compaction extends SizeTieredCompactionStrategy {
    public Compaction(ColumnFamilyStore table, Map<String, String> options) {
      super(table, options);
    }
  }

  public static class Index extends SASIIndex {
    public Index(ColumnFamilyStore table, IndexMetadata index) {
      super(table, index);
    }
  }

  public static class Trigger implements ITrigger {
    public Collection<Mutation> augment(Partition update) {
      return Collections.emptyList();
    }
  }
}
