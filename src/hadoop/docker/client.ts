import { readFileSync } from 'node:fs';
import { basename, relative } from 'node:path';
import { ensure, fail } from '../../base/errors';
import { packagePath } from '../../base/paths';
import { shellCommand, shellWord, type Host } from '../../host/host';
import { Child, run, type Command, type RunOptions } from '../../host/process';
import { Staging } from '../../host/staging';
import { LOGGING, type HadoopClient } from '../client';
import { onOwnChannel, SERVER_CLASS, SERVER_JAR } from '../protocol';
import { docker, dockerCommand, masterContainer } from './docker';

const FIND_JAR = 'ls "$HADOOP_HOME"/share/hadoop/tools/lib/hadoop-streaming-*.jar';

/** Killing `docker exec` leaves its command running. This ends the command when its stdin closes. */
const TETHER =
  '"$@" </dev/null & job=$!; exec 3<&0; (cat <&3; kill -9 $job) >/dev/null 2>&1 & wait $job';

const UNTAR = 'mkdir -p "$0" && tar -xf - -C "$0"';
/** Runs the jar that comes as its first argument, in base64, so that it needs no copying beforehand. */
const RUN_JAR =
  'jar=$(mktemp) && trap \'rm "$jar"\' EXIT && base64 -d <<<"$0" >"$jar" && hadoop jar "$jar" "$@"';

/** Runs Hadoop's commands inside the bundled cluster's master. */
export class DockerClient implements HadoopClient {
  private readonly staging = new Staging(this.host);
  private readonly root = `/tmp/${basename(this.staging.root)}`;

  static async connect(host: Host, timeoutSeconds: number): Promise<DockerClient> {
    const container = await masterContainer(host.signal);
    const { code, log } = await docker(['exec', container, 'sh', '-c', FIND_JAR], host.signal);
    ensure(code === 0, `the cluster's master does not run commands: ${log.at(-1)}`);
    return new DockerClient(container, log[0], host, timeoutSeconds);
  }

  private constructor(
    private readonly container: string,
    private readonly jar: string,
    private readonly host: Host,
    private readonly timeoutSeconds: number,
  ) {}

  command(args: string[]): Command {
    return dockerCommand('exec', this.container, 'hadoop', ...args);
  }

  start(args: string[], options: RunOptions): Child {
    const logging = Object.entries(LOGGING).flatMap(([name, value]) => ['-e', `${name}=${value}`]);
    const exec = ['exec', '-i', ...logging, this.container, 'bash', '-c', TETHER, 'tether'];
    return new Child(dockerCommand(...exec, 'hadoop', ...args), { ...options, stdin: 'pipe' });
  }

  fileServer(settings: string[]): string[] {
    const jar = readFileSync(packagePath('java', SERVER_JAR), 'base64');
    const inside = onOwnChannel(['bash', '-c', RUN_JAR, jar, SERVER_CLASS, ...settings]);
    return ['docker', 'exec', '-i', this.container, ...inside];
  }

  streamingJar(): string {
    return this.jar;
  }

  async stage(files: Map<string, string>): Promise<string> {
    const local = this.staging.add(files);
    const folder = `${this.root}/${relative(this.staging.root, local)}`;
    const pack = `COPYFILE_DISABLE=1 tar -chf - -C ${shellWord(local)} .`;
    const unpack = dockerCommand('exec', '-i', this.container, 'sh', '-c', UNTAR, folder);
    const line = `${pack} | ${shellCommand(unpack)}`;
    const copy = { program: 'bash', args: ['-o', 'pipefail', '-c', line] };
    const { host, timeoutSeconds } = this;
    const exit = await host.perform(
      () => line,
      () => run(copy, { signal: host.signal, timeoutSeconds }),
    );
    if (exit && exit.code !== 0)
      fail(`files could not be copied into the cluster: ${exit.log.at(-1)}`);
    return folder;
  }

  async close(): Promise<void> {
    if (!this.staging.used) return;
    this.staging.remove();
    const args = ['exec', this.container, 'rm', '-rf', this.root];
    await this.host.perform(
      () => shellCommand(dockerCommand(...args)),
      () => docker(args),
    );
  }
}
