import static java.nio.file.StandardCopyOption.ATOMIC_MOVE;

import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.File;
import java.io.FileNotFoundException;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.Reader;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.net.UnknownHostException;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Paths;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FSDataOutputStream;
import org.apache.hadoop.fs.FileContext;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.FileUtil;
import org.apache.hadoop.fs.LocalFileSystem;
import org.apache.hadoop.fs.Options.Rename;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.fs.permission.AclEntry;
import org.apache.hadoop.fs.permission.AclUtil;
import org.apache.hadoop.fs.permission.FsPermission;
import org.apache.hadoop.hdfs.DistributedFileSystem;
import org.apache.hadoop.ipc.RemoteException;
import org.apache.hadoop.security.AccessControlException;
import org.apache.hadoop.yarn.client.api.YarnClient;

/**
 * Serves every file system that Hadoop knows to one Node process, until its stdin ends. `hadoop fs`
 * costs a JVM for each call, cannot read a range, and shares its stdout with the JVM's warnings.
 *
 * <pre>
 *   request, on stdin:        ID COUNT (LENGTH BYTES)...   a verb, a path, and the verb's own words
 *   answer, on descriptor 3:  ID FAILED LENGTH BYTES       a failure's bytes are its causes
 * </pre>
 *
 * Numbers are 32 bits, big-endian. Requests are served side by side. The arguments are settings, as
 * name=value, XML files of them, or Spark's defaults. One that opens with a question mark holds only
 * until a file system has first answered, so that one which was never there is reported quickly.
 */
public final class FileServer {
  private static final int THREADS = 8;
  private static final int OPEN_READERS = 8;
  private static final byte[] NOTHING = new byte[0];

  private static final String SPARK_PREFIX = "spark.hadoop.";

  private final Configuration settings = new Configuration();
  private final Configuration firstSettings = new Configuration();
  private boolean hasFirstSettings;
  private final Set<String> answered = ConcurrentHashMap.newKeySet();
  private final DataOutputStream answers;
  /** Files that were read of late, oldest first. The next range most often follows the last. */
  private final Map<Path, FSDataInputStream> readers = new LinkedHashMap<>();
  private final Map<Path, FSDataOutputStream> writers = new ConcurrentHashMap<>();

  private FileServer(String[] arguments) throws IOException {
    answers = new DataOutputStream(new FileOutputStream("/dev/fd/3"));
    for (String argument : arguments) {
      boolean isFirst = argument.startsWith("?");
      hasFirstSettings |= isFirst;
      configure(firstSettings, argument.substring(isFirst ? 1 : 0));
      if (!isFirst) configure(settings, argument);
    }
  }

  private static void configure(Configuration settings, String argument) throws IOException {
    String[] setting = argument.split("=", 2);
    if (setting.length == 2 && !argument.startsWith("/")) settings.set(setting[0], setting[1]);
    else if (argument.endsWith(".xml")) settings.addResource(new Path(new File(argument).toURI()));
    else {
      Properties defaults = new Properties();
      try (Reader file = Files.newBufferedReader(Paths.get(argument))) {
        defaults.load(file);
      }
      for (String name : defaults.stringPropertyNames()) {
        if (!name.startsWith(SPARK_PREFIX)) continue;
        settings.set(name.substring(SPARK_PREFIX.length()), defaults.getProperty(name).trim());
      }
    }
  }

  public static void main(String[] arguments) throws IOException {
    FileServer server = new FileServer(arguments);
    DataInputStream requests = new DataInputStream(new BufferedInputStream(System.in));
    ExecutorService threads = Executors.newFixedThreadPool(THREADS);
    try {
      while (true) {
        int id = requests.readInt();
        byte[][] words = new byte[requests.readInt()][];
        for (int i = 0; i < words.length; i++) {
          words[i] = new byte[requests.readInt()];
          requests.readFully(words[i]);
        }
        threads.execute(() -> server.answer(id, words));
      }
    } catch (EOFException end) {
      System.exit(0);
    }
  }

  private void answer(int id, byte[][] words) {
    byte[] body;
    int failed = 0;
    try {
      body = serve(text(words[0]), words);
    } catch (Throwable failure) {
      StringBuilder causes = new StringBuilder();
      for (Throwable each = failure; each != null; each = each.getCause()) {
        causes.append(each).append('\n');
      }
      body = bytes(causes);
      failed = 1;
    }
    synchronized (answers) {
      try {
        answers.write(ByteBuffer.allocate(12).putInt(id).putInt(failed).putInt(body.length).array());
        answers.write(body);
      } catch (IOException unheard) {
        System.exit(1);
      }
    }
  }

  private byte[] serve(String verb, byte[][] words) throws IOException {
    if (verb.equals("setting")) return bytes(withJobSettings(settings).get(text(words[1]), ""));
    if (verb.equals("yarn")) return bytes(SilentYarn.address(withJobSettings(firstSettings)));
    Path path = new Path(text(words[1]));
    URI origin = path.toUri();
    String name = origin.getScheme() + "://" + origin.getAuthority();
    boolean isFirst = hasFirstSettings && !answered.contains(name);
    FileSystem system =
        isFirst ? FileSystem.newInstance(origin, firstSettings) : path.getFileSystem(settings);
    byte[] answer = serve(system, verb, path, words);
    if (!verb.equals("qualify")) answered.add(name);
    return answer;
  }

  private static Configuration withJobSettings(Configuration settings) {
    for (String file : "mapred-default mapred-site yarn-default yarn-site".split(" ")) {
      Configuration.addDefaultResource(file + ".xml");
    }
    return new Configuration(settings);
  }

  /** A class of its own, so that a server that only reads files needs none of YARN's jars. */
  private static final class SilentYarn {
    /** The address of the ResourceManager, if jobs go to one and it cannot be reached; else nothing. */
    static String address(Configuration settings) {
      if (!settings.get("mapreduce.framework.name", "").equals("yarn")) return "";
      try (YarnClient client = YarnClient.createYarnClient()) {
        client.init(settings);
        client.start();
        client.getYarnClusterMetrics();
      } catch (SocketException | UnknownHostException | SocketTimeoutException silence) {
        String several = settings.get("yarn.resourcemanager.ha.rm-ids");
        return several == null ? settings.get("yarn.resourcemanager.address") : several;
      } catch (Exception refusal) {
        // It is there, and the job's own client will say what is wrong.
      }
      return "";
    }
  }

  private byte[] serve(FileSystem system, String verb, Path path, byte[][] words)
      throws IOException {
    // The checked one would leave a .crc file beside each of the user's.
    if (system instanceof LocalFileSystem) system = ((LocalFileSystem) system).getRawFileSystem();
    switch (verb) {
      case "qualify":
        URI whole = system.makeQualified(path).toUri();
        String authority = whole.getAuthority() == null ? "" : whole.getAuthority();
        return bytes(whole.getScheme() + "://" + authority + whole.getPath());
      case "list":
      case "match":
        return list(system, path, verb.equals("match"), text(words[2]).equals("true"));
      case "read":
        return read(system, path, Long.parseLong(text(words[2])), Integer.parseInt(text(words[3])));
      case "create":
        forgetReaders(0);
        writers.put(path, system.create(path, true));
        return NOTHING;
      case "write":
        writers.get(path).write(words[2]);
        return NOTHING;
      case "close":
        writers.remove(path).close();
        return NOTHING;
      case "mkdir":
        return done(system.mkdirs(path), "cannot make " + path);
      case "mkdir-private":
        FsPermission own = new FsPermission("700");
        if (system.exists(path)) {
          system.setPermission(path, own);
          return NOTHING;
        }
        boolean made = system.mkdirs(path.getParent()) && system.mkdirs(path, own);
        return done(made, "cannot make " + path);
      case "rename":
        forgetReaders(0);
        Path target = new Path(text(words[2]));
        // Onto a folder, Hadoop would move it inside.
        done(!system.exists(target), target + " exists already");
        return done(system.rename(path, target), "cannot move " + path + " to " + target);
      case "rename-over":
        forgetReaders(0);
        renameOver(system, path, new Path(text(words[2])));
        return NOTHING;
      case "inherit":
        inherit(system, path, system.getFileStatus(new Path(text(words[2]))));
        return NOTHING;
      case "concat":
        forgetReaders(0);
        Path[] rest = new Path[words.length - 2];
        for (int i = 0; i < rest.length; i++) rest[i] = new Path(text(words[i + 2]));
        return bytes(String.valueOf(concat(system, path, rest)));
      case "remove":
        forgetReaders(0);
        return done(system.delete(path, true) || !system.exists(path), "cannot remove " + path);
      default:
        throw new IllegalArgumentException("no such verb: " + verb);
    }
  }

  /**
   * KIND BYTES MODIFIED PATH, ended by NUL, for the path or each match of the pattern, and for what
   * each holds. A missing path has no entries.
   */
  private static byte[] list(FileSystem system, Path path, boolean isPattern, boolean recursive)
      throws IOException {
    FileStatus[] found;
    try {
      found = isPattern ? system.globStatus(path) : new FileStatus[] {system.getFileStatus(path)};
    } catch (FileNotFoundException absent) {
      found = null;
    }
    StringBuilder listing = new StringBuilder();
    if (found == null) return NOTHING;
    for (FileStatus each : found) describe(system, each, recursive ? Integer.MAX_VALUE : 1, listing);
    return bytes(listing);
  }

  private static void describe(FileSystem system, FileStatus entry, int depth, StringBuilder listing)
      throws IOException {
    listing.append(entry.isDirectory() ? "d " : "f ").append(entry.getLen()).append(' ');
    listing.append(entry.getModificationTime()).append(' ');
    listing.append(entry.getPath().toUri().getPath()).append('\0');
    if (depth == 0 || !entry.isDirectory()) return;
    for (FileStatus inner : system.listStatus(entry.getPath())) {
      describe(system, inner, depth - 1, listing);
    }
  }

  /** Gives fewer bytes than were asked for only at the file's end. */
  private byte[] read(FileSystem system, Path path, long start, int length) throws IOException {
    FSDataInputStream reader;
    synchronized (readers) {
      reader = readers.remove(path);
    }
    if (reader == null) reader = system.open(path);
    byte[] range = new byte[length];
    int filled = 0;
    try {
      if (reader.getPos() != start) reader.seek(start);
      for (int count = 0; count >= 0 && filled < length; filled += Math.max(count, 0)) {
        count = reader.read(range, filled, length - filled);
      }
    } catch (IOException failure) {
      reader.close();
      // A broken connection can look like the end of a file, so the size decides.
      if (start + filled < system.getFileStatus(path).getLen()) throw failure;
      return Arrays.copyOf(range, filled);
    }
    synchronized (readers) {
      reader = readers.put(path, reader);
    }
    if (reader != null) reader.close();
    forgetReaders(OPEN_READERS);
    return filled == length ? range : Arrays.copyOf(range, filled);
  }

  /** An object store has no such rename, but an object that is written anew changes in one step. */
  private void renameOver(FileSystem system, Path from, Path to) throws IOException {
    // A mount table's path stands for one of another system.
    Path source = system.resolvePath(from);
    Path target = new Path(system.resolvePath(to.getParent()), to.getName());
    String scheme = source.toUri().getScheme();
    if (scheme.equals("file")) {
      Files.move(Paths.get(source.toUri()), Paths.get(target.toUri()), ATOMIC_MOVE);
    } else if (scheme.endsWith("hdfs")) {
      FileContext.getFileContext(source.toUri(), settings).rename(source, target, Rename.OVERWRITE);
    } else {
      done(FileUtil.copy(system, from, system, to, true, true, settings), "cannot move " + from);
    }
  }

  /** Gives a new file or folder the group, mode, ACL and policies of the one that it is to replace. */
  private static void inherit(FileSystem system, Path path, FileStatus old) throws IOException {
    FileStatus fresh = system.getFileStatus(path);
    done(
        fresh.isEncrypted() || !old.isEncrypted(),
        old.getPath() + " is an encryption zone, and its replacement would lie outside it");
    try {
      if (!old.getGroup().equals(fresh.getGroup())) system.setOwner(path, null, old.getGroup());
    } catch (IOException | UnsupportedOperationException notAMember) {
      // As on any file system, the writer's own group stands.
    }
    // The result is yet to be written into a folder.
    int mode = old.getPermission().toShort() | (old.isDirectory() ? 0700 : 0);
    FsPermission permission = new FsPermission((short) mode);
    if (old.hasAcl()) {
      List<AclEntry> extended = system.getAclStatus(old.getPath()).getEntries();
      system.setAcl(path, AclUtil.getAclFromPermAndEntries(permission, extended));
    } else if (fresh.hasAcl()) system.removeAcl(path);
    system.setPermission(path, permission);
    if ("hdfs".equals(system.getUri().getScheme())) HdfsPolicies.copy(system, old, path);
  }

  /** A class of its own, for the same reason. */
  private static final class HdfsPolicies {
    static void copy(FileSystem system, FileStatus old, Path path) throws IOException {
      if (!(system instanceof DistributedFileSystem)) return;
      DistributedFileSystem hdfs = (DistributedFileSystem) system;
      String storage = hdfs.getStoragePolicy(old.getPath()).getName();
      try {
        if (!storage.equals(hdfs.getStoragePolicy(path).getName())) {
          hdfs.setStoragePolicy(path, storage);
        }
      } catch (AccessControlException onlyForAdministrators) {
        // The parent's policy stands.
      }
      if (!old.isDirectory() || !old.isErasureCoded()) return;
      hdfs.setErasureCodingPolicy(path, hdfs.getErasureCodingPolicy(old.getPath()).getName());
    }
  }

  /** False where files cannot be joined: on most systems, and in HDFS's encryption zones and snapshots. */
  private static boolean concat(FileSystem system, Path path, Path[] rest) throws IOException {
    try {
      system.concat(path, rest);
      return true;
    } catch (UnsupportedOperationException unable) {
      return false;
    } catch (RemoteException refusal) {
      if (refusal.getClassName().matches(".*(IllegalArgument|Snapshot)Exception")) return false;
      throw refusal;
    }
  }

  private void forgetReaders(int kept) throws IOException {
    List<FSDataInputStream> stale = new ArrayList<>();
    synchronized (readers) {
      while (readers.size() > kept) stale.add(readers.remove(readers.keySet().iterator().next()));
    }
    for (FSDataInputStream reader : stale) reader.close();
  }

  private static byte[] done(boolean succeeded, String otherwise) throws IOException {
    if (!succeeded) throw new IOException(otherwise);
    return NOTHING;
  }

  private static String text(byte[] word) {
    return new String(word, StandardCharsets.UTF_8);
  }

  private static byte[] bytes(CharSequence text) {
    return text.toString().getBytes(StandardCharsets.UTF_8);
  }
}
