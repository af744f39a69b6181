/** A table is read one way. That is inferred from its first file, and the others follow unless they clearly differ. */
import { withoutSigns } from '../../table/columns';
import { splitFields } from '../../table/fields';
import type { Layout } from '../../table/layout';
import { looksNumeric } from '../../table/numbers';
import { isComment } from './dialect';
import type { InferOptions } from './flags';
import type { TextFormat } from './inspect';

function firstLine(text: string): string {
  return /^[^\r\n]*/.exec(text)?.[0] ?? '';
}

/** The first file's layout, for a file that starts with the same header, or with a row that fits it. */
export function likeFirst(text: string, first: TextFormat, names: string[]): Layout | undefined {
  const { layout, top } = first;
  if (layout.syntax === 'lines') return layout;
  const isList = layout.width === 1;
  const mayDiffer = isList
    ? /[\t,;|\x01]|^\s*\{/.test(text)
    : !layout.quoted && text.includes('"') && /^"/m.test(text);
  if (layout.syntax === 'json' || layout.width === 0 || mayDiffer) return undefined;
  if (layout.header && text.startsWith(top) && /^[\r\n]?$/.test(text.charAt(top.length)))
    return layout;

  const line = firstLine(text);
  const fields = line.includes('"') ? undefined : splitFields(line, layout);
  const known = new Set([...names, ...layout.columns].map(withoutSigns));
  const isRow =
    fields?.length === layout.width &&
    !fields.some((field) => known.has(withoutSigns(field))) &&
    !isComment({ fields });
  const isPlainly = isRow && (isList || !layout.header || fields.some(looksNumeric));
  return isPlainly ? { ...layout, skip: 0, header: false, columns: [] } : undefined;
}

/** How to read a file that is not just like the first: in the table's dialect if it can be, with a header only by name. */
export function followingOptions(
  text: string,
  { layout }: TextFormat,
  options: InferOptions,
): InferOptions {
  const shares =
    layout.width > 1 && layout.syntax === undefined && firstLine(text).includes(layout.delimiter);
  const delimiter = shares ? layout.delimiter : options.delimiter;
  return { ...options, delimiter, names: [...options.names, ...layout.columns], byNameOnly: true };
}
