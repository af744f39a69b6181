import { join } from 'node:path';
import { countLines, eachLine } from '../../base/lines';
import { joinFields } from '../../base/text';
import { stdout, Writer } from '../../base/writer';
import { childOf } from '../../files/file-system';
import { fieldValue } from '../../inputs/rows/fields';
import { TIDY } from '../../inputs/rows/layout';
import type { Workspace } from '../../steps/workspace';
import { RESULT } from '../marker';

export interface Written {
  rows: number;
  /** Where the user will find them, unless they went to stdout. */
  file?: string;
  /** They opened a JSON object on stdout, which the summary must close. */
  inJson: boolean;
}

/** Writes a table's tidy rows in the form and to the place that the user asked for. */
export function writeResult(
  chunks: Iterable<Buffer>,
  columns: string[] | undefined,
  workspace: Workspace,
): Promise<Written> {
  const { json = false, output } = workspace.options;
  const inJson = json && output === undefined;
  const out = output === undefined ? stdout : Writer.create(join(workspace.draft, RESULT));
  let rows = 0;
  if (inJson) {
    out.line('{"data": [');
    eachLine(chunks, (line) => {
      const values = line.split('\t').map((field) => fieldValue(field, TIDY));
      out.line((rows++ > 0 ? ',' : ' ') + JSON.stringify(values));
    });
  } else {
    if (columns) out.line(joinFields(columns));
    for (const chunk of chunks) {
      out.bytes(chunk);
      rows += countLines(chunk);
    }
  }
  if (out === stdout) out.flush();
  else out.close();
  return Promise.resolve({ rows, file: output && childOf(output, RESULT), inJson });
}
