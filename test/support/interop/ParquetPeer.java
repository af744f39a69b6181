import java.io.*;
import java.util.HexFormat;
import org.apache.parquet.column.values.bloomfilter.BlockSplitBloomFilter;
import org.apache.parquet.format.*;
import org.apache.parquet.io.api.Binary;

public class ParquetPeer extends Peer {
  BlockSplitBloomFilter filter;

  long hash(String key) {
    if (keyType.equals("int")) return filter.hash(Integer.parseInt(key));
    if (keyType.equals("uuid") || keyType.equals("bytes"))
      return filter.hash(Binary.fromConstantByteArray(HexFormat.of().parseHex(key.replace("-", ""))));
    return keyType.equals("long") ? filter.hash(Long.parseLong(key)) : filter.hash(Binary.fromString(key));
  }

  void create(int keys) {
    filter = new BlockSplitBloomFilter(256);
  }

  void read(DataInputStream in) throws IOException {
    byte[] bitset = new byte[Util.readBloomFilterHeader(in).getNumBytes()];
    in.readFully(bitset);
    filter = new BlockSplitBloomFilter(bitset);
  }

  void write(DataOutputStream out) throws IOException {
    filter.writeTo(out);
  }

  void add(String key) {
    filter.insertHash(hash(key));
  }

  boolean holds(String key) {
    return filter.findHash(hash(key));
  }

  public static void main(String[] args) throws IOException {
    new ParquetPeer().run(args);
  }
}
