/** Folders that are not one table of plain files. */
import { ensure, fail } from '../base/errors';
import type { Source } from '../table/layout';

/** By a path inside a table's folder: the kinds of table whose log says which of their files count. */
const LAKES: [RegExp, string][] = [
  [/(?:^|\/)_delta_log(?:\/|$)/, 'a Delta'],
  [/(?:^|\/)\.hoodie(?:\/|$)/, 'a Hudi'],
  [/(?:^|\/)metadata\/[^/]+\.metadata\.json(?:\.gz)?$/, 'an Iceberg'],
];

/** Throws if these paths, from a folder or an archive, show it to be a lake table. */
export function refuseLake(label: string, paths: string[]): void {
  const kind = LAKES.find(([sign]) => paths.some((path) => sign.test(path)))?.[1];
  ensure(
    kind === undefined,
    `${label} is ${kind} table, whose files include deleted and outdated rows; export it as plain Parquet with Spark or DuckDB`,
  );
}

const DOCUMENT = /(?:^|\/)(?:(?:readme|licen[cs]e)(?:\.(?:txt|rst))?|[^/]*\.md)$/i;

function kindOfFile({ label, parquet, syntax, width }: Source): string {
  if (parquet) return 'Parquet';
  if (syntax === 'json') return 'JSON Lines';
  if (DOCUMENT.test(label)) return 'a document';
  return width === 1 ? 'a list' : 'delimited text';
}

/** Throws unless the files of one folder or archive are of one kind. */
export function refuseMixture(label: string, [first, ...others]: Source[]): void {
  const other = others.find((source) => kindOfFile(source) !== kindOfFile(first));
  if (!other) return;
  const kinds = [first, other].map(kindOfFile);
  const flags =
    kinds.sort().join() === 'a list,delimited text' ? ', or pass --delimiter or --lines' : '';
  fail(
    `${label} mixes kinds of file: ${first.label} is ${kindOfFile(first)}, and ${other.label} is ${kindOfFile(other)}; ` +
      `name the files to read, or move the others away${flags}`,
  );
}
