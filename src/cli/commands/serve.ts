import { UsageError } from '../../base/errors';
import { list, toggle, value } from '../../base/flags';
import { interruptible } from '../../base/interrupt';
import { whole } from '../../base/values';
import { stdout } from '../../base/writer';
import { LOAD_FLAGS, loadOptions } from '../../filters/flags';
import { isUrl } from '../../hadoop/protocol';
import { command } from './command';

export const serve = command({
  name: 'serve',
  takes: 'SET',
  summary: 'Answer lookups over HTTP, and follow the set as it changes',
  flags: {
    port: value('The port; 0 takes a free one', whole(0, 65535), '8080'),
    host: value('The address to listen on', String, '127.0.0.1'),
    public: toggle('Answer anyone on another address, without BLOOMSTREAM_TOKEN'),
    'allow-host': list('On loopback, take this Host too, as from a proxy; may be repeated'),
    ...LOAD_FLAGS,
    quiet: { ...toggle('Log only warnings and errors'), alias: 'q' },
  },
  examples: ['serve ratings', 'serve blocked --host 0.0.0.0 --port 9000 --public'],
  async run([path], flags) {
    if (isUrl(path))
      throw new UsageError(
        `serve reads a set on this machine; copy ${path} here with \`hadoop fs -get\``,
      );
    if (flags.host === '') throw new UsageError('--host needs a name or an address');
    const { serveSet } = await import('../../service/listen');
    const { host, port, public: isPublic, 'allow-host': allowedHosts } = flags;
    const options = {
      host,
      port,
      isPublic,
      allowedHosts,
      token: process.env.BLOOMSTREAM_TOKEN,
      load: loadOptions(flags),
    };
    await serveSet(path, options, interruptible(), (url) => {
      stdout.line(url);
      stdout.flush();
    });
    // A signal is how a service is meant to end.
    process.exitCode = 0;
  },
});
