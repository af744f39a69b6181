import java.io.*;
import org.apache.spark.util.sketch.BloomFilter;

public class SparkPeer extends Peer {
  BloomFilter filter;

  Object item(String key) {
    if (keyType.equals("int")) return Integer.valueOf(key);
    return keyType.equals("long") ? Long.valueOf(key) : key;
  }

  void create(int keys) {
    filter = BloomFilter.create(keys, FPP);
    if (!kind.equals("spark-v1")) return;
    // Every release reads an empty version 1 filter, and writes it back as version 1.
    int words = (int) (filter.bitSize() / 64);
    byte[] empty = java.nio.ByteBuffer.allocate(12 + 8 * words).putInt(1).putInt(3).putInt(words).array();
    try {
      filter = BloomFilter.readFrom(new ByteArrayInputStream(empty));
    } catch (IOException error) {
      throw new UncheckedIOException(error);
    }
  }

  void read(DataInputStream in) throws IOException {
    filter = BloomFilter.readFrom(in);
  }

  void write(DataOutputStream out) throws IOException {
    filter.writeTo(out);
  }

  void add(String key) {
    filter.put(item(key));
  }

  boolean holds(String key) {
    return filter.mightContain(item(key));
  }

  public static void main(String[] args) throws IOException {
    new SparkPeer().run(args);
  }
}
