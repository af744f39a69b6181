import { existsSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { BloomstreamError, UsageError } from '../../base/errors';
import { tell } from '../../base/talk';
import { stdout } from '../../base/writer';
import { findProgram } from '../../engines/process';
import { command } from '../command';
import { CLUSTER_FLAGS, jobOptions, OVERWRITE_FLAG } from '../flags';
import { withWorkspace } from '../workspace';

export const put = command({
  name: 'put',
  takes: 'FILE... HDFS_DIR',
  summary: 'Load files or folders into HDFS',
  flags: {
    ...OVERWRITE_FLAG,
    ...CLUSTER_FLAGS,
    engine: {
      ...CLUSTER_FLAGS.engine,
      describe: 'hadoop or docker (default hadoop if it is installed)',
    },
  },
  examples: ['put title.ratings.tsv.gz /data --engine docker'],
  run(args, flags) {
    const [files, target] = [args.slice(0, -1), args[args.length - 1]];
    const missing = files.find((file) => !existsSync(file));
    if (missing !== undefined)
      throw new BloomstreamError(`${missing}: no such file or folder; check the path`);
    const names = files.map((file) => basename(resolve(file)));
    const twice = names.find((name, i) => names.indexOf(name) < i);
    if (twice !== undefined)
      throw new UsageError(`two of the files are named ${twice}, and one would replace the other`);

    const engine =
      flags.engine ?? (findProgram('hadoop') || process.env.HADOOP_HOME ? 'hadoop' : 'docker');
    return withWorkspace('put', jobOptions({ ...flags, engine }), async (workspace) => {
      const hdfs = await workspace.hdfs();
      await hdfs.mkdir(target);
      await hdfs.put(
        files.map((file) => resolve(file)),
        target,
        flags.overwrite ?? false,
      );
      tell(`Loaded for --engine ${engine}:`);
      for (const name of names)
        stdout.line(
          `${target.startsWith('/') ? 'hdfs://' : ''}${target.replace(/\/*$/, '/')}${name}`,
        );
    });
  },
});
