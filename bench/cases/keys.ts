import { respelled, type Spelling } from '../data/respelled';
import { ratings } from '../data/ratings';
import type { Case, Contestant } from '../harness/case';
import { race } from '../harness/race';
import { growth } from '../harness/targets';
import { grouped } from '../report/numbers';
import { ourRibbon } from './common';

export const keys: Case = {
  name: 'keys',
  title: 'Keys in other scripts, and of other types',
  async run(context) {
    const data = await ratings(context.scale);
    const enter = async (
      name: string,
      spelling: Spelling,
      ...flags: string[]
    ): Promise<Contestant> => ourRibbon(name, await respelled(data, spelling), { flags });
    const [ascii, accented, cyrillic, chinese, ...typed] = await race(context, 5, [
      await enter('ASCII', 'ascii'),
      await enter('Accented', 'accented'),
      await enter('Cyrillic', 'cyrillic'),
      await enter('Chinese', 'chinese'),
      await enter('Digests as text', 'digests'),
      await enter('Digests as bytes', 'digests', '--key-type', 'bytes'),
      await enter('UUIDs as text', 'uuids'),
      await enter('UUIDs as such', 'uuids', '--key-type', 'uuid'),
      await enter('Timestamps as text', 'timestamps'),
      await enter('Timestamps as such', 'timestamps', '--key-type', 'timestamp'),
    ]);
    const scripts = [accented, cyrillic, chinese];
    return {
      workload:
        `\`run --format ribbon\` on ${grouped(data.rows)} ratings. In each script a key has eight ` +
        'letters, and so up to three times the bytes. Digests have 40 hex digits.',
      entries: [ascii, ...scripts, ...typed],
      targets: [
        ...scripts.map((entry) => growth(`${entry.name} keys against ASCII`, ascii, entry, 1.5)),
        ...typed.flatMap((entry, i) => {
          const text = typed[i - 1];
          return text && i % 2 ? growth(`${entry.name} against text`, text, entry, 1.5) : [];
        }),
      ],
    };
  },
};
