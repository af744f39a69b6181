import { readFileSync, readlinkSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';

/** The nearest JVM among a process and its ancestors, of which a script that starts Node may be one. */
function jvmAbove(pid: number): { java: string; args: string[] } {
  const java = readlinkSync(`/proc/${pid}/exe`);
  if (basename(java) === 'java')
    return { java, args: readFileSync(`/proc/${pid}/cmdline`, 'utf8').split('\0') };
  return jvmAbove(Number(/^PPid:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1]));
}

/**
 * The executor's Java, class path and system properties, with which a task opens URLs. Spark tells
 * none of them to a piped process. Where /proc does not either, the task falls back on JAVA_HOME and SPARK_HOME.
 */
export function javaVariables(): Record<string, string> {
  try {
    const { java, args } = jvmAbove(process.ppid);
    const flag = args.findIndex((arg) => arg === '-cp' || arg === '-classpath');
    const classPath = flag >= 0 ? args[flag + 1] : (process.env.CLASSPATH ?? '');
    // Jars that came with --jars or --packages lie in the executor's own folder.
    const entries = [...classPath.split(':').filter(Boolean), '*'].map((entry) => resolve(entry));
    return {
      JAVA_HOME: dirname(dirname(java)),
      BLOOMSTREAM_CLASSPATH: entries.join(':'),
      BLOOMSTREAM_JAVA_PROPERTIES: JSON.stringify(args.filter((arg) => /^-D(?!spark\.)/.test(arg))),
    };
  } catch {
    return {};
  }
}
