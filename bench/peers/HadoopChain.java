import java.io.IOException;
import java.net.URI;
import java.util.Arrays;
import java.util.Map;
import java.util.StringJoiner;
import java.util.TreeMap;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.conf.Configured;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.IntWritable;
import org.apache.hadoop.io.LongWritable;
import org.apache.hadoop.io.SequenceFile;
import org.apache.hadoop.io.Text;
import org.apache.hadoop.mapreduce.Job;
import org.apache.hadoop.mapreduce.Mapper;
import org.apache.hadoop.mapreduce.Reducer;
import org.apache.hadoop.mapreduce.lib.input.FileInputFormat;
import org.apache.hadoop.mapreduce.lib.output.FileOutputFormat;
import org.apache.hadoop.mapreduce.lib.output.SequenceFileOutputFormat;
import org.apache.hadoop.mapreduce.lib.reduce.LongSumReducer;
import org.apache.hadoop.util.Tool;
import org.apache.hadoop.util.ToolRunner;
import org.apache.hadoop.util.bloom.BloomFilter;
import org.apache.hadoop.util.bloom.Key;
import org.apache.hadoop.util.hash.Hash;

/**
 * HadoopChain RATINGS WORK P MAPPERS: count, build and test as three MapReduce jobs on Hadoop's own
 * BloomFilter, each combining in the mapper.
 */
public class HadoopChain extends Configured implements Tool {
  private static final int CLASSES = 11;
  private static final String PART = "part-r-00000";

  /** Reads the key and the rounded rating from the line's bytes, and skips the header. */
  abstract static class RatingMapper<K, V> extends Mapper<LongWritable, Text, K, V> {
    private final Key key = new Key();

    abstract void accept(Key key, int rating);

    @Override
    protected void map(LongWritable offset, Text line, Context context) {
      if (offset.get() == 0) return;
      byte[] bytes = line.getBytes();
      int at = 0;
      while (bytes[at] != '\t') at++;
      key.set(Arrays.copyOf(bytes, at), 1);
      int rating = 0;
      while (bytes[++at] != '.') rating = 10 * rating + bytes[at] - '0';
      accept(key, bytes[at + 1] >= '5' ? rating + 1 : rating);
    }
  }

  public static class CountMapper extends RatingMapper<Text, LongWritable> {
    private final long[] counts = new long[CLASSES];

    @Override
    void accept(Key key, int rating) {
      counts[rating]++;
    }

    @Override
    protected void cleanup(Context context) throws IOException, InterruptedException {
      for (int c = 0; c < CLASSES; c++) {
        context.write(new Text("n" + c), new LongWritable(counts[c]));
      }
    }
  }

  public static class BuildMapper extends RatingMapper<IntWritable, BloomFilter> {
    private final BloomFilter[] filters = new BloomFilter[CLASSES];

    @Override
    protected void setup(Context context) {
      Configuration conf = context.getConfiguration();
      for (int c = 0; c < CLASSES; c++) {
        int m = conf.getInt("bloom.m" + c, 0);
        if (m > 0) filters[c] = new BloomFilter(m, conf.getInt("bloom.k", 0), Hash.MURMUR_HASH);
      }
    }

    @Override
    void accept(Key key, int rating) {
      filters[rating].add(key);
    }

    @Override
    protected void cleanup(Context context) throws IOException, InterruptedException {
      for (int c = 0; c < CLASSES; c++) {
        if (filters[c] != null) context.write(new IntWritable(c), filters[c]);
      }
    }
  }

  public static class UnionReducer
      extends Reducer<IntWritable, BloomFilter, IntWritable, BloomFilter> {
    @Override
    protected void reduce(IntWritable rating, Iterable<BloomFilter> parts, Context context)
        throws IOException, InterruptedException {
      Configuration conf = context.getConfiguration();
      int m = conf.getInt("bloom.m" + rating, 0);
      BloomFilter union = new BloomFilter(m, conf.getInt("bloom.k", 0), Hash.MURMUR_HASH);
      for (BloomFilter part : parts) union.or(part);
      context.write(rating, union);
    }
  }

  public static class TestMapper extends RatingMapper<Text, LongWritable> {
    private final BloomFilter[] filters = new BloomFilter[CLASSES];
    private final long[] truePositives = new long[CLASSES];
    private final long[] falsePositives = new long[CLASSES];
    private long multipositive;

    @Override
    protected void setup(Context context) throws IOException {
      Configuration conf = context.getConfiguration();
      Path file = FileSystem.getLocal(conf).makeQualified(new Path("filters"));
      try (var reader = new SequenceFile.Reader(conf, SequenceFile.Reader.file(file))) {
        IntWritable rating = new IntWritable();
        for (var filter = new BloomFilter(); reader.next(rating, filter); filter = new BloomFilter()) {
          filters[rating.get()] = filter;
        }
      }
    }

    @Override
    void accept(Key key, int rating) {
      int claims = 0;
      for (int c = 0; c < CLASSES; c++) {
        if (filters[c] == null || !filters[c].membershipTest(key)) continue;
        (c == rating ? truePositives : falsePositives)[c]++;
        claims++;
      }
      if (claims > 1) multipositive++;
    }

    @Override
    protected void cleanup(Context context) throws IOException, InterruptedException {
      for (int c = 0; c < CLASSES; c++) {
        context.write(new Text("tp" + c), new LongWritable(truePositives[c]));
        context.write(new Text("fp" + c), new LongWritable(falsePositives[c]));
      }
      context.write(new Text("multipositive"), new LongWritable(multipositive));
    }
  }

  private Path input;
  private Path work;

  private Job job(String name, Class<? extends RatingMapper<?, ?>> mapper) throws IOException {
    Job job = Job.getInstance(getConf(), name);
    job.setJarByClass(HadoopChain.class);
    job.setMapperClass(mapper);
    job.setNumReduceTasks(1);
    job.setOutputFormatClass(SequenceFileOutputFormat.class);
    FileInputFormat.addInputPath(job, input);
    FileOutputFormat.setOutputPath(job, new Path(work, name));
    return job;
  }

  /** Returns the job's one output file. */
  private Path finish(Job job) throws Exception {
    if (!job.waitForCompletion(false)) throw new IOException(job.getStatus().getFailureInfo());
    return new Path(FileOutputFormat.getOutputPath(job), PART);
  }

  private Map<String, Long> totals(Job job) throws Exception {
    job.setReducerClass(LongSumReducer.class);
    job.setOutputKeyClass(Text.class);
    job.setOutputValueClass(LongWritable.class);
    Map<String, Long> totals = new TreeMap<>();
    try (var reader = new SequenceFile.Reader(getConf(), SequenceFile.Reader.file(finish(job)))) {
      Text name = new Text();
      LongWritable total = new LongWritable();
      while (reader.next(name, total)) totals.put(name.toString(), total.get());
    }
    return totals;
  }

  private Path build(Map<String, Long> counts, double p) throws Exception {
    double bitsPerKey = -Math.log(p) / (Math.log(2) * Math.log(2));
    getConf().setInt("bloom.k", (int) Math.round(bitsPerKey * Math.log(2)));
    for (int c = 0; c < CLASSES; c++) {
      getConf().setInt("bloom.m" + c, (int) Math.ceil(counts.get("n" + c) * bitsPerKey));
    }
    Job job = job("build", BuildMapper.class);
    job.setReducerClass(UnionReducer.class);
    job.setOutputKeyClass(IntWritable.class);
    job.setOutputValueClass(BloomFilter.class);
    return finish(job);
  }

  private void print(Map<String, Long> counts, Map<String, Long> tested) {
    long rows = counts.values().stream().mapToLong(Long::longValue).sum();
    StringJoiner classes = new StringJoiner(",");
    for (int c = 0; c < CLASSES; c++) {
      long n = counts.get("n" + c);
      long tp = tested.get("tp" + c);
      long fp = tested.get("fp" + c);
      if (n == 0) continue;
      classes.add(
          String.format(
              "{\"class\":\"%s\",\"n\":%s,\"m\":%s,\"tp\":%s,\"fp\":%s,\"tn\":%s,\"fn\":%s}",
              c, n, getConf().get("bloom.m" + c), tp, fp, rows - n - fp, n - tp));
    }
    System.out.printf(
        "{\"rows\":%s,\"multipositive\":%s,\"classes\":[%s]}%n",
        rows, tested.get("multipositive"), classes);
  }

  @Override
  public int run(String[] args) throws Exception {
    input = new Path(args[0]);
    work = new Path(args[1]);
    FileSystem files = input.getFileSystem(getConf());
    long splitBytes = files.getFileStatus(input).getLen() / Integer.parseInt(args[3]) + 1;
    getConf().setLong(FileInputFormat.SPLIT_MINSIZE, splitBytes);
    getConf().setLong(FileInputFormat.SPLIT_MAXSIZE, splitBytes);
    files.delete(work, true);

    Map<String, Long> counts = totals(job("count", CountMapper.class));
    Path filters = build(counts, Double.parseDouble(args[2]));
    Job test = job("test", TestMapper.class);
    test.addCacheFile(new URI(filters.toUri() + "#filters"));
    print(counts, totals(test));
    return 0;
  }

  public static void main(String[] args) throws Exception {
    System.exit(ToolRunner.run(new HadoopChain(), args));
  }
}
