/** The result of a job that only chooses rows. Records go out as they came in, wherever its form can hold them so. */
import { UsageError } from '../../base/errors';
import { yielding } from '../../base/interrupt';
import { childOf } from '../../base/paths';
import type { Writer } from '../../base/writer';
import { resultName, type Form } from '../../files/forms';
import { ROWS } from '../../files/marker';
import { carry, wholeRow } from '../../inputs/schema';
import { standsInLines } from '../../inputs/splits';
import { surveyFor, type Survey } from '../../inputs/survey';
import type { Table } from '../../inputs/table';
import type { OutputOptions } from '../../outputs/flags';
import { formOf } from '../../outputs/place';
import { withResult, writeResult, type OutputContext, type Written } from '../../outputs/result';
import type { Chain } from '../../steps/chain';
import { deliver, outcomeOf, type Delivery } from '../../steps/deliver';
import { keepInPlace } from '../../steps/in-place';
import type { Outcome } from '../../steps/job';
import { warningOfEscapes } from '../../table/doubts';
import { INTERNAL, type Choice, type Source } from '../../table/layout';
import type { Column } from '../../table/schema';
import { ESCAPED_BATCHES, restoreRecords } from '../rows/passed';
import { headerOf, rewriteFor } from '../tasks/filter';

/** Whether a file's records are already of this form, and hold all of their row. */
function hasForm(
  { syntax, delimiter, quoted, escaped, backslash, spaced, own, verbatim }: Source,
  form: Form,
  isStated: boolean,
): boolean {
  if (verbatim) return true;
  if (form === 'jsonl') return syntax === 'json' && !own?.places.includes(-1);
  if (syntax || escaped) return false;
  // A file's name asks for no one dialect of CSV, as --to does.
  if (form === 'csv' && !isStated && quoted && delimiter !== '\t') return true;
  if (backslash || spaced) return false;
  return quoted ? form === 'csv' && delimiter === ',' : form === 'tsv' && delimiter === '\t';
}

export function checkJsonHasRoom({ json, output, file }: OutputOptions): void {
  if (json && (output ?? file) === undefined)
    throw new UsageError('the rows take up stdout, so --json needs -o DIR or --file');
}

type Summary = Pick<Delivery, 'rejected' | 'details'>;

export class Passing {
  private readonly form = formOf(this.options);
  /** Whether the rows go through the writer of another form. */
  readonly isConverted =
    this.form !== undefined && (this.alwaysConverts || !this.standsAs(this.form));
  /** The dialect that tasks write rows in, unless they pass on the records themselves. */
  readonly rewrite = this.isConverted ? INTERNAL : rewriteFor(this.table);
  private readonly carriedForm = this.rewrite?.quoted ? 'csv' : this.form;
  private carried: Column[] | undefined;

  constructor(
    private readonly table: Table,
    private readonly options: OutputOptions,
    private readonly alwaysConverts = false,
  ) {}

  /** What a rewrite must know of JSON's columns. */
  survey(wanted: string[]): Survey {
    return surveyFor(this.carriedForm, wanted);
  }

  /** How a rewrite reads all of a row. */
  carry(): Choice[] {
    const { table, carriedForm: form } = this;
    const carried = wholeRow(table, form).map((ref) => carry(table, ref, form));
    this.carried = carried.map(({ column }) => column);
    return carried.map(({ choice }) => choice);
  }

  /** The result's columns, if it has a header. */
  get columns(): string[] | undefined {
    const headed = this.table.files.find(({ source }) => source.header)?.source;
    return headed && (this.carried?.map(({ name }) => name) ?? headed.columns);
  }

  /** Hands the user the step `result`, which has so many rows. */
  async deliver(chain: Chain, rows: number, summary: Summary): Promise<Outcome> {
    const { columns, carried } = this;
    const [dataset, types] = ['result', carried?.map(({ type }) => type)];
    if (this.isConverted)
      return deliver(chain, { dataset, columns, types, sortUpTo: 0, ...summary });

    const hasEscaped = chain.counter(dataset, ESCAPED_BATCHES) > 0;
    if (chain.staysOnCluster(dataset) && !hasEscaped)
      return this.outcome(
        {
          ...(await keepInPlace(chain, {
            dataset,
            name: this.name,
            header: this.header,
            sortUpTo: 0,
          })),
          rows,
        },
        summary,
      );
    const passed = chain.drain(dataset);
    const chunks = hasEscaped
      ? restoreRecords(passed)
      : this.rewrite?.escaped
        ? warningOfEscapes(passed)
        : passed;
    const write = async (out: Writer): Promise<number> => {
      for await (const chunk of yielding(chunks, chain.workspace.signal)) out.bytes(chunk);
      return rows;
    };
    return this.writeRecords(chain.workspace, write, summary);
  }

  /** Puts the header before the records that `write` writes. That returns their number. */
  async writeRecords(
    context: OutputContext,
    write: (out: Writer) => Promise<number>,
    summary: Summary,
  ): Promise<Outcome> {
    const { header, name, options } = this;
    const fill = (out: Writer): Promise<number> => {
      if (header !== undefined) out.line(header);
      out.flush();
      return write(out);
    };
    const rows = await withResult(context, fill, name);
    const file = options.file ?? (options.output && childOf(options.output, name));
    return this.outcome({ rows, file, inJson: false }, summary);
  }

  /** Converts rows that are at hand. */
  async writeRows(
    context: OutputContext,
    chunks: Iterable<Buffer>,
    summary: Summary,
  ): Promise<Outcome> {
    const { columns, carried = [] } = this;
    const written = await writeResult(
      { chunks, schema: { header: columns !== undefined, columns: carried } },
      context,
    );
    return outcomeOf(this.options, { columns, ...summary }, written);
  }

  writeNothing(context: OutputContext, summary: Summary): Promise<Outcome> {
    return this.isConverted
      ? this.writeRows(context, [], summary)
      : this.writeRecords(context, () => Promise.resolve(0), summary);
  }

  private get header(): string | undefined {
    return headerOf(this.table, this.rewrite);
  }

  private get name(): string {
    return this.options.to ? resultName(this.options.to) : ROWS;
  }

  private standsAs(form: Form): boolean {
    const { table, options } = this;
    return (
      standsInLines(table) &&
      table.files.every(({ source }) => hasForm(source, form, options.to !== undefined))
    );
  }

  private outcome(written: Written, summary: Summary): Outcome {
    const { columns, options } = this;
    if ((options.to ?? options.file) !== undefined)
      return outcomeOf(options, { columns, ...summary }, written);
    const { rejected, details } = summary;
    return {
      summary: options.json
        ? JSON.stringify({ rows: written.rows, rejected, file: written.file, ...details?.() })
        : undefined,
      // The marker says how to read only the product's own form. Any other is inferred again.
      header: this.rewrite?.escaped ? columns !== undefined : undefined,
    };
  }
}
