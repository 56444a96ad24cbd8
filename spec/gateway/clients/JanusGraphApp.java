import java.util.*;
import org.apache.tinkerpop.gremlin.process.traversal.dsl.graph.GraphTraversalSource;
import org.apache.tinkerpop.gremlin.process.traversal.dsl.graph.__;
import org.apache.tinkerpop.gremlin.structure.*;
import org.janusgraph.core.*;
import org.janusgraph.core.schema.JanusGraphManagement;

/** Builds and queries a graph with JanusGraph's Thrift back end. Arguments: host:port keyspace. */
public class JanusGraphApp {
  static final int PEOPLE = 1500;

  public static void main(String[] args) {
    try {
      run(args[0].split(":"), args[1]);
      System.exit(0);
    } catch (Exception error) {
      error.printStackTrace();
      System.exit(1);
    }
  }

  static JanusGraph open(String[] address, String keyspace) {
    return JanusGraphFactory.build()
        .set("storage.backend", "cassandrathrift").set("storage.hostname", address[0]).set("storage.port", address[1])
        .set("storage.cassandra.keyspace", keyspace)
        // A busy machine needs more than the default of 100 ms to write a lock.
        .set("storage.lock.wait-time", 500)
        .open();
  }

  /** JanusGraph logs to the same stream, so results have a mark. */
  static void show(String what, Object value) {
    System.out.println("> " + what + ": " + value);
  }

  static void run(String[] address, String keyspace) throws Exception {
    JanusGraph graph = open(address, keyspace);
    JanusGraphManagement management = graph.openManagement();
    PropertyKey name = management.makePropertyKey("name").dataType(String.class).make();
    PropertyKey team = management.makePropertyKey("team").dataType(Integer.class).make();
    management.makePropertyKey("mail").dataType(String.class).make();
    management.makeEdgeLabel("follows").make();
    management.buildIndex("byName", Vertex.class).addKey(name).buildCompositeIndex();
    management.buildIndex("byTeam", Vertex.class).addKey(team).buildCompositeIndex();
    management.buildIndex("byMail", Vertex.class).addKey(management.getPropertyKey("mail")).unique().buildCompositeIndex();
    management.commit();

    // One commit, far above the 50 KiB that CQL takes in an atomic batch.
    Vertex previous = null;
    for (int index = 0; index < PEOPLE; index++) {
      Vertex person = graph.addVertex("name", "person " + index, "team", index % 10);
      if (previous != null) person.addEdge("follows", previous);
      previous = person;
    }
    previous.property("mail", "last@example.org");
    graph.tx().commit();
    graph.close();

    graph = open(address, keyspace);
    GraphTraversalSource g = graph.traversal();
    show("Three steps back", g.V().has("name", "person 10").repeat(__.out("follows")).times(3).values("name").toList());
    show("In team 3", g.V().has("team", 3).count().next());
    show("All vertices and edges", g.V().count().next() + " " + g.E().count().next());
    try {
      graph.addVertex("mail", "last@example.org");
      graph.tx().commit();
    } catch (SchemaViolationException error) {
      show("A second owner of an address", "refused");
      graph.tx().rollback();
    }
    g.V().has("team", 3).drop().iterate();
    graph.tx().commit();
    show("Without team 3", g.V().count().next() + " " + g.E().count().next());
    graph.tx().rollback();
    JanusGraphFactory.drop(graph);
  }
}
