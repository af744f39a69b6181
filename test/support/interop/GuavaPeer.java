import com.google.common.hash.*;
import java.io.*;
import java.nio.charset.StandardCharsets;

public class GuavaPeer extends Peer {
  BloomFilter<String> filter;

  void funnel(String key, PrimitiveSink sink) {
    if (keyType.equals("int")) Funnels.integerFunnel().funnel(Integer.valueOf(key), sink);
    else if (keyType.equals("long")) Funnels.longFunnel().funnel(Long.valueOf(key), sink);
    else Funnels.stringFunnel(StandardCharsets.UTF_8).funnel(key, sink);
  }

  void create(int keys) {
    filter = BloomFilter.create(this::funnel, keys, FPP);
    if (!kind.equals("guava-32")) return;
    // The older strategy is to be had only by reading a filter that has it.
    byte[] empty = java.nio.ByteBuffer.allocate(6 + 8 * 30).put((byte) 0).put((byte) 3).putInt(30).array();
    try {
      read(new DataInputStream(new ByteArrayInputStream(empty)));
    } catch (IOException error) {
      throw new UncheckedIOException(error);
    }
  }

  void read(DataInputStream in) throws IOException {
    filter = BloomFilter.readFrom(in, this::funnel);
  }

  void write(DataOutputStream out) throws IOException {
    filter.writeTo(out);
  }

  void add(String key) {
    filter.put(key);
  }

  boolean holds(String key) {
    return filter.mightContain(key);
  }

  public static void main(String[] args) throws IOException {
    new GuavaPeer().run(args);
  }
}
