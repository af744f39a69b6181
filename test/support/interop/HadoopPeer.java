import java.io.*;
import java.nio.ByteBuffer;
import org.apache.hadoop.util.bloom.*;
import org.apache.hadoop.util.hash.Hash;

public class HadoopPeer extends Peer {
  BloomFilter filter;

  Key keyOf(String key) {
    if (keyType.equals("int")) return new Key(ByteBuffer.allocate(4).putInt(Integer.parseInt(key)).array());
    if (keyType.equals("long")) return new Key(ByteBuffer.allocate(8).putLong(Long.parseLong(key)).array());
    return new Key(utf8(key));
  }

  void create(int keys) {
    filter = new BloomFilter(keys * 5 + 3, 3, kind.equals("jenkins") ? Hash.JENKINS_HASH : Hash.MURMUR_HASH);
  }

  void read(DataInputStream in) throws IOException {
    filter = new BloomFilter();
    filter.readFields(in);
  }

  void write(DataOutputStream out) throws IOException {
    filter.write(out);
  }

  void add(String key) {
    filter.add(keyOf(key));
  }

  boolean holds(String key) {
    return filter.membershipTest(keyOf(key));
  }

  public static void main(String[] args) throws IOException {
    new HadoopPeer().run(args);
  }
}
