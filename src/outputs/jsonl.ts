import { isUtf8 } from 'node:buffer';
import { ensure } from '../base/errors';
import { eachLine } from '../base/lines';
import { NULL, unescapeField } from '../base/text';
import { plural } from '../base/units';
import type { Writer } from '../base/writer';
import { isNested } from '../parquet/shapes';
import { jsonOf, valueTypeOf } from '../parquet/values';
import { namedColumns, NOT_UTF8, type Column, type Rows } from '../table/schema';

/** Makes a column's member of an object from its field. */
function memberOf({ name, parquet }: Column): (field: string) => string {
  const element = parquet?.tree.element;
  const type = { isBare: element && (isNested(element) || valueTypeOf(element).isBare) };
  const label = `${JSON.stringify(name)}:`;
  // A line break can stand in JSON only as white space.
  return (field) =>
    label + (field === NULL ? 'null' : jsonOf(unescapeField(field), type).replace(/[\n\r]/g, ' '));
}

/** An object for each row. Values are strings, but for those that Parquet knew to be something else. */
export async function writeJsonLines(rows: Rows, out: Writer): Promise<void> {
  let made: ReturnType<typeof memberOf>[] | undefined;
  for await (const chunk of rows.chunks) {
    if (chunk.length === 0) continue;
    ensure(isUtf8(chunk), NOT_UTF8);
    const members = (made ??= namedColumns(rows.schema, chunk).map(memberOf));
    const misfit = `a row of the result has not ${plural(members.length, 'field')}`;
    eachLine([chunk], (line) => {
      const fields = line.split('\t');
      ensure(fields.length === members.length, misfit);
      out.line(`{${fields.map((field, i) => members[i](field)).join(',')}}`);
    });
  }
}
