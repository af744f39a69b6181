import { isUtf8 } from 'node:buffer';
import { ensure } from '../base/errors';
import { eachLine } from '../base/lines';
import { NULL, unescapeField } from '../base/text';
import { plural } from '../base/units';
import type { Writer } from '../base/writer';
import { isNested } from '../parquet/shapes';
import { jsonOf, valueTypeOf } from '../parquet/values';
import { asJson } from '../table/json';
import { namedColumns, NOT_UTF8, type Column, type ResultType, type Rows } from '../table/schema';

function isBare(type: ResultType | undefined): boolean {
  if (typeof type !== 'object') return type === 'json';
  return type.trees.every(({ element }) => isNested(element) || valueTypeOf(element).isBare);
}

/** Makes a column's member of an object, with a comma before it, from its field. */
function memberOf({ name, type }: Column): (field: string) => string {
  const label = `,${JSON.stringify(name)}:`;
  const valueType = { isBare: isBare(type) };
  return (field) => {
    if (field === NULL) return `${label}null`;
    if (type === 'json') return field === '' ? '' : label + asJson(unescapeField(field));
    // A line break can stand in JSON only as white space.
    return label + jsonOf(unescapeField(field), valueType).replace(/[\n\r]/g, ' ');
  };
}

/** An object for each row. Values are strings, but for those that the input knew to be something else. */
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
      out.line(
        `{${fields
          .map((field, i) => members[i](field))
          .join('')
          .slice(1)}}`,
      );
    });
  }
}
