import com.fasterxml.jackson.databind.*;
import java.io.*;
import java.util.*;
import org.apache.hadoop.util.hash.MurmurHash;

/** The JSON format has no jar of its own. This is its rule, on Hadoop's hash and Java's BitSet. */
public class Mmh2Peer extends Peer {
  static final ObjectMapper JSON = new ObjectMapper();
  int length;
  int[] seeds;
  BitSet bits;

  java.util.stream.IntStream positions(String key) {
    byte[] bytes = utf8(key.toLowerCase(Locale.ROOT));
    return Arrays.stream(seeds).map(seed -> Math.floorMod(MurmurHash.getInstance().hash(bytes, seed), length));
  }

  void create(int keys) {
    length = keys * 5 + 3;
    seeds = new Random(1).ints(4).toArray();
    bits = new BitSet();
  }

  void read(DataInputStream in) throws IOException {
    JsonNode filter = JSON.readTree(in);
    length = filter.get("filter_lenght").asInt();
    seeds = JSON.treeToValue(filter.get("hash_seeds"), int[].class);
    bits = BitSet.valueOf(filter.get("bitvector").binaryValue());
  }

  void write(DataOutputStream out) throws IOException {
    Object filter =
        Map.of("rating", 7, "hash_function", "mmh2", "filter_lenght", length, "hash_seeds", seeds, "bitvector", bits.toByteArray());
    out.write(JSON.writeValueAsBytes(filter));
  }

  void add(String key) {
    positions(key).forEach(bits::set);
  }

  boolean holds(String key) {
    return positions(key).allMatch(bits::get);
  }

  public static void main(String[] args) throws IOException {
    new Mmh2Peer().run(args);
  }
}
