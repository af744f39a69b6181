import java.io.*;
import java.nio.charset.StandardCharsets;
import java.nio.file.*;
import java.util.*;

/**
 * Has another system's own classes read a filter of ours and write one of theirs. Arguments: KIND
 * KEY_TYPE OURS THEIRS MEMBERS ASKED. It prints two lines of 0 and 1: what OURS, and then THEIRS,
 * says of each asked key.
 */
abstract class Peer {
  static final double FPP = 0.1;
  String kind;
  String keyType;

  abstract void create(int keys);

  abstract void read(DataInputStream in) throws IOException;

  abstract void write(DataOutputStream out) throws IOException;

  abstract void add(String key);

  abstract boolean holds(String key);

  static byte[] utf8(String key) {
    return key.getBytes(StandardCharsets.UTF_8);
  }

  void answer(List<String> asked) {
    for (String key : asked) System.out.print(holds(key) ? '1' : '0');
    System.out.println();
  }

  void run(String[] args) throws IOException {
    kind = args[0];
    keyType = args[1];
    List<String> members = Files.readAllLines(Paths.get(args[4]));
    List<String> asked = Files.readAllLines(Paths.get(args[5]));
    try (DataInputStream in = new DataInputStream(new FileInputStream(args[2]))) {
      read(in);
    }
    answer(asked);
    create(members.size());
    members.forEach(this::add);
    try (DataOutputStream out = new DataOutputStream(new FileOutputStream(args[3]))) {
      write(out);
    }
    answer(asked);
  }
}
