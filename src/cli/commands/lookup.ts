import { isUtf8 } from 'node:buffer';
import { BloomstreamError } from '../../base/errors';
import { descriptorReader, eachLine, lineChunks } from '../../base/lines';
import { tell } from '../../base/talk';
import { csvField, escapeField } from '../../base/text';
import { stdout } from '../../base/writer';
import { CLUSTER_FLAGS } from '../../engines/flags';
import { LOAD_FLAGS } from '../../filters/flags';
import { givenFilters } from '../../filters/plan/given';
import { CLOSED_MEANS, RibbonSet } from '../../filters/ribbon/set';
import { command } from '../command';

export const lookup = command({
  name: 'lookup',
  takes: 'FILTERS [KEY...]',
  summary: 'Print the classes that may hold each key; keys from stdin if none is given',
  flags: { ...LOAD_FLAGS, ...CLUSTER_FLAGS },
  examples: ['lookup out tt0111161 tt0068646', 'lookup ids.guava --key-type long < ids.txt'],
  async run([filters, ...keys], flags) {
    const set = await givenFilters(filters, flags);
    if (set instanceof RibbonSet && set.closed)
      tell(`${filters} is a closed set, and ${CLOSED_MEANS}.`);
    const answer = (key: string): void =>
      stdout.line(`${escapeField(key)}\t${escapeField(set.lookup(key).map(csvField).join(','))}`);
    keys.forEach(answer);
    if (keys.length > 0) return;
    // Each line is answered as soon as it has come, so a program can hold a dialogue.
    for (const chunk of lineChunks(descriptorReader(0), { bytes: 1 })) {
      if (!isUtf8(chunk))
        throw new BloomstreamError('the keys on stdin are not UTF-8; convert them, as with iconv');
      eachLine([chunk], (line) => answer(line.replace(/^\ufeff/, '')));
      stdout.flush();
    }
  },
});
