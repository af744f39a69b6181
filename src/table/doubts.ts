import { BACKSLASH } from '../base/ascii';
import { warn } from '../base/log';
import type { Chunks } from '../base/read';

/** What a job can take or write, though perhaps not as the user meant. Tasks count each by its name. */
export const DOUBTS = {
  'short rows':
    'some rows have fewer fields than their table, and were read from the left; --strict names the first',
  'misfit keys':
    "some keys are not of the type that the other table's key column has, and match nothing; --key-type string compares all as text",
  'long rows':
    'some rows have more fields than their table, and were read from the left; --strict names the first',
  'quoted fields':
    'some fields stand in quotes, which were kept as text; pass --quotes to take them off, or --no-quotes',
  'escaped values':
    'some values are written with \\t, \\n, \\r or \\\\, which --escaped reads back; --to csv and --to tsv write values as they are',
  'late fractions':
    'some keys are numbers with fractions, unlike the first ones, and were taken as text; --key-type number makes 7.50 and 7.5 one key',
  'open quotes':
    'some lines leave a quote open, and were compared one by one, which tears the records of CSV; pass --key or --quotes to keep those whole, with --backslash if a quote in them is written \\", or else --no-quotes',
  'empty rows': 'some rows have nothing but empty fields, and were kept as rows',
};
export type Doubt = keyof typeof DOUBTS;

const said = new Set<Doubt>();

/** Warns of each kind, once in a process. */
export function warnOfDoubts(doubts: Iterable<Doubt>): void {
  for (const doubt of doubts) {
    if (!said.has(doubt)) warn(DOUBTS[doubt]);
    said.add(doubt);
  }
}

export function hasEscape(lines: Buffer): boolean {
  const first = lines.indexOf(BACKSLASH);
  return first >= 0 && /\\[\\tnr]/.test(lines.toString('latin1', first));
}

/** Passes on lines of the internal format that go to the user, who may not expect its escapes. */
export async function* warningOfEscapes(chunks: Iterable<Buffer> | Chunks): Chunks {
  for await (const chunk of chunks) {
    if (!said.has('escaped values') && hasEscape(chunk)) warnOfDoubts(['escaped values']);
    yield chunk;
  }
}
