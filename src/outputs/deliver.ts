import { statSync } from 'node:fs';
import { join } from 'node:path';
import { countLines, eachLine, fileChunks } from '../base/lines';
import { tell } from '../base/talk';
import { joinFields } from '../base/text';
import { plural } from '../base/units';
import { stdout, Writer } from '../base/writer';
import { childOf } from '../files/file-system';
import { fieldValue } from '../inputs/rows/fields';
import { TIDY } from '../inputs/rows/layout';
import type { Chain } from '../steps/chain';
import type { Outcome } from '../steps/job';
import { RESULT } from './marker';
import { sortFile } from './sort';

export interface Delivery {
  dataset: string;
  /** The result's column names, if it has a header. */
  columns?: string[];
  /** Rows are sorted by their bytes if the dataset is no larger; by default, always. */
  sortUpTo?: number;
  /** Makes a row of the result from the fields of a sorted line. */
  shape?: (fields: string[]) => string[];
  rejected: number;
  /** More for `--json` to say, asked for once all rows have gone by. */
  details?: () => object;
}

async function resultChunks(
  chain: Chain,
  { dataset, sortUpTo = Infinity }: Delivery,
): Promise<Iterable<Buffer>> {
  if (sortUpTo === 0) return chain.datasets.chunks(dataset);
  const file = await chain.datasets.file(dataset);
  if (statSync(file).size <= sortUpTo) await sortFile(file, chain.workspace.host.signal);
  return fileChunks(file);
}

/** Hands a dataset to the user as a table: on stdout, or as `result.tsv` in the output folder. */
export async function deliver(chain: Chain, delivery: Delivery): Promise<Outcome> {
  const { options, draft } = chain.workspace;
  const { columns, shape, rejected, details } = delivery;
  const chunks = await resultChunks(chain, delivery);
  const inJson = options.json && options.output === undefined;
  const out = options.output === undefined ? stdout : Writer.create(join(draft, RESULT));

  let rows = 0;
  if (inJson) out.line('{"data": [');
  else if (columns) out.line(joinFields(columns));
  if (shape || inJson) {
    eachLine(chunks, (line) => {
      const fields = shape?.(line.split('\t')) ?? line.split('\t');
      out.line(
        inJson
          ? (rows > 0 ? ',' : ' ') + JSON.stringify(fields.map((field) => fieldValue(field, TIDY)))
          : fields.join('\t'),
      );
      rows++;
    });
  } else {
    for (const chunk of chunks) {
      out.bytes(chunk);
      rows += countLines(chunk);
    }
  }
  if (out === stdout) out.flush();
  else out.close();

  const file = options.output && childOf(options.output, RESULT);
  if (file) tell(`${plural(rows, 'row')} in ${file}`);
  const json = JSON.stringify({ columns: columns ?? null, rows, rejected, file, ...details?.() });
  return {
    header: columns !== undefined,
    summary: inJson ? `], ${json.slice(1)}` : options.json ? json : undefined,
  };
}
