/** The forms in which a table can be had, and the file names that stand for them. */
export const FORMS = ['tsv', 'csv', 'jsonl', 'parquet'] as const;

/** Where there is none, a table is in the product's own TSV, with escapes. */
export type Form = (typeof FORMS)[number];

export function holdsNesting(form?: Form): boolean {
  return form === 'jsonl' || form === 'parquet';
}

export function isGzipped(path: string): boolean {
  return /\.gz$/i.test(path);
}

export function formByEnding(path: string): Form | undefined {
  const ending = /\.(\w+)$/.exec(path.replace(/\.gz$/i, ''))?.[1].toLowerCase();
  return ending === 'ndjson' ? 'jsonl' : FORMS.find((form) => form === ending);
}

/** The one table in the folder of a job whose result is a table. */
export function resultName(form: Form = 'tsv'): string {
  return `result.${form}`;
}
