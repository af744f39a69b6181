import { existsSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { ensure, UsageError } from '../../base/errors';
import { value } from '../../base/flags';
import { logInfo } from '../../base/log';
import { childOf } from '../../base/paths';
import { oneOf } from '../../base/values';
import { stdout } from '../../base/writer';
import { ENGINE_NAMES } from '../../engines/engine';
import { CLUSTER_FLAGS } from '../../engines/flags';
import { checkCreatable } from '../../hadoop/hdfs';
import { findProgram } from '../../host/process';
import { OVERWRITE_FLAG } from '../../outputs/flags';
import { jobOptions } from '../../steps/flags';
import { withWorkspace } from '../../steps/workspace';
import { command } from './command';

export const put = command({
  name: 'put',
  takes: 'FILE... HDFS_DIR',
  summary: 'Load files or folders into HDFS',
  flags: {
    ...OVERWRITE_FLAG,
    ...CLUSTER_FLAGS,
    engine: value('hadoop or docker (default hadoop if it is installed)', oneOf(ENGINE_NAMES)),
  },
  examples: ['put title.ratings.tsv.gz /data --engine docker'],
  run(args, flags) {
    const [files, target] = [args.slice(0, -1), args[args.length - 1]];
    const missing = files.find((file) => !existsSync(file));
    ensure(missing === undefined, `${missing}: no such file or folder; check the path`);
    const paths = files.map((file) => resolve(file));
    const names = paths.map((path) => basename(path));
    const twice = names.find((name, i) => names.indexOf(name) < i);
    if (twice !== undefined)
      throw new UsageError(`two of the files are named ${twice}, and one would replace the other`);

    const engine =
      flags.engine ?? (findProgram('hadoop') || process.env.HADOOP_HOME ? 'hadoop' : 'docker');
    return withWorkspace('put', jobOptions({ ...flags, engine }), async (workspace) => {
      const hdfs = await workspace.files.hadoop.hdfs();
      const held = new Set((await hdfs.list(checkCreatable(target)))?.map(({ name }) => name));
      const taken = names.filter((name) => held.has(name));
      ensure(
        flags.overwrite === true || taken.length === 0,
        `${childOf(target, taken[0])} exists already; pass --overwrite to replace it`,
      );
      await workspace.files.hadoop.load(paths, target);
      logInfo(`Loaded for --engine ${engine}:`);
      for (const name of names)
        stdout.line(`${target.startsWith('/') ? 'hdfs://' : ''}${childOf(target, name)}`);
    });
  },
});
