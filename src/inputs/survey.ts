/** The columns of JSON Lines, from all of its lines, where a result needs every one. */
import { MAX_JSON_COLUMNS, MIB } from '../base/limits';
import { holdsNesting, type Form } from '../files/forms';
import { JsonColumns, type JsonFindings } from '../table/json-columns';
import { LINES, type Source } from '../table/layout';
import { TableReader, type RecordSink, type RowVisitor } from '../table/reader';
import { RecordScanner } from '../table/scanner';
import type { TextSplit } from '../table/text-chunks';
import { SHAPE_SLOTS } from '../wasm/constants';
import { footprint, Kernel } from '../wasm/memory';
import { openFiles } from './splits';
import { needsSurvey, type Table, type TableFile } from './table';
import { uniteColumns } from './unite';

/** What to look for. With `only`, the result holds whole members, and needs no other nested path. */
export interface Survey {
  /** The columns that flags name. */
  wanted: string[];
  only?: string[];
}

/** What a task found in one split of the file with this id. */
export interface SplitFindings extends JsonFindings {
  id?: number;
  start: number;
}

export function surveyFor(form: Form | undefined, wanted: string[] = []): Survey {
  return { wanted, only: holdsNesting(form) ? wanted : undefined };
}

function newSearcher(): { scanner: RecordScanner; shapes: Buffer } {
  const kernel = new Kernel(RecordScanner.FOOTPRINT + footprint(8 * SHAPE_SLOTS));
  return { scanner: new RecordScanner(kernel), shapes: kernel.bytes(8 * SHAPE_SLOTS) };
}

/** It serves all splits of a process, one after another. */
let searcher: ReturnType<typeof newSearcher> | undefined;

/** `proceed` is called after each chunk. */
export async function surveySplit(
  split: TextSplit,
  { only }: Pick<Survey, 'only'>,
  proceed: () => void,
): Promise<JsonFindings> {
  const { label, comment } = split.source;
  const found = new JsonColumns(only);
  const source: Source = { ...split.source, ...LINES, comment, own: undefined };
  const reader = new TableReader({ ...split, source }, [0], {
    // The job itself reports bad lines.
    reject() {},
    proceed: () => (found.checkLimit(label), proceed(), true),
  });
  const { scanner, shapes } = (searcher ??= newSearcher());
  shapes.fill(0);
  const add: RowVisitor = ([line]) => void found.add(line?.replace(/^\ufeff/, '') ?? '');
  const sink: RecordSink = {
    takeRecords: (first, end) =>
      scanner.kernel.calls.skipKnownShapes(first, end, shapes.byteOffset),
    takeRecord: (record) => reader.visitRecord(record, add),
  };
  for await (const _ of reader.scan(scanner, sink, MIB / 8));
  return found.findings;
}

/** Gives the table the columns that were found in its files' splits, taken in order. */
export function widen(
  { files }: Table,
  { wanted }: Survey,
  findings: [TableFile, JsonFindings][],
): void {
  for (const [{ format }, each] of findings) format?.json?.found.merge(each);
  for (const file of files) {
    const json = file.format?.json;
    if (!json) continue;
    json.isWhole = true;
    file.layout = { ...file.layout, ...json.found.layout };
  }
  uniteColumns(files, { most: MAX_JSON_COLUMNS + 1, wanted });
}

/** Surveys a table in this process. */
export async function surveyTable(
  table: Table,
  survey: Survey,
  proceed: () => void,
): Promise<void> {
  const findings: [TableFile, JsonFindings][] = [];
  for (const file of table.files.filter(needsSurvey)) {
    for await (const split of openFiles({ files: [file] }))
      findings.push([file, await surveySplit(split as TextSplit, survey, proceed)]);
  }
  widen(table, survey, findings);
}
