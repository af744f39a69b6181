import { sameRatings } from '../checks/converted';
import { parquetRatings } from '../data/parquet';
import { ratings } from '../data/ratings';
import type { Case } from '../harness/case';
import { ourCommand, pythonPeer } from '../harness/contestants';
import { race } from '../harness/race';
import { growth, timesAsFast, within } from '../harness/targets';
import { grouped } from '../report/numbers';
import { ourChain, ourRibbon, P, polarsWithAbloom } from './common';

export const parquet: Case = {
  name: 'parquet',
  title: 'Count, build and test on Parquet',
  async run(context) {
    const data = await ratings(context.scale);
    const { duckdb, pyarrow } = await parquetRatings(data);
    const entries = await race(context, 3, [
      ourChain('classic, TSV', data),
      ourChain('classic, Snappy', duckdb),
      ourChain('classic, zstd', pyarrow),
      ourRibbon('ribbon, TSV', data),
      ourRibbon('ribbon, Snappy', data, { input: duckdb.file }),
      ourRibbon('ribbon, zstd', data, { input: pyarrow.file }),
      { ...(await polarsWithAbloom(duckdb)), name: 'polars with abloom, Snappy' },
      { ...(await polarsWithAbloom(pyarrow)), name: 'polars with abloom, zstd' },
    ]);
    const [classic, classicSnappy, classicZstd, ribbon, snappy, zstd, peerSnappy, peerZstd] =
      entries;
    return {
      workload:
        `\`run\` on ${grouped(data.rows)} ratings at p = ${P}: as TSV, as DuckDB writes them with ` +
        'Snappy, and as pyarrow writes them with zstd. The peer decodes the file once, holds every ' +
        'key in memory and stores no filter; each of our passes decodes it again.',
      entries,
      targets: [
        growth('Classic on Snappy Parquet against TSV', classic, classicSnappy, 1.5),
        growth('Classic on zstd Parquet against TSV', classic, classicZstd, 1.5),
        growth('Ribbon on Snappy Parquet against TSV', ribbon, snappy, 1.5),
        growth('Ribbon on zstd Parquet against TSV', ribbon, zstd, 1.5),
        timesAsFast('Ribbon on Snappy Parquet against polars with abloom', snappy, peerSnappy, 4),
        timesAsFast('Ribbon on zstd Parquet against polars with abloom', zstd, peerZstd, 4),
      ],
    };
  },
};

export const convert: Case = {
  name: 'convert',
  title: 'From TSV to Parquet, and back',
  async run(context) {
    const data = await ratings(context.scale);
    const { duckdb } = await parquetRatings(data);
    const check = await sameRatings(data);
    const [there, back] = [
      [data.file, 'ratings.parquet'],
      [duckdb.file, 'ratings.tsv'],
    ] as const;
    const entries = await race(context, 3, [
      ourCommand('bloomstream, to Parquet', ['convert', ...there], check(there[1])),
      await pythonPeer('DuckDB, to Parquet', ['duckdb_convert.py', ...there], check(there[1])),
      ourCommand('bloomstream, to TSV', ['convert', ...back], check(back[1])),
      await pythonPeer('DuckDB, to TSV', ['duckdb_convert.py', ...back], check(back[1])),
    ]);
    const [oursThere, theirsThere, oursBack, theirsBack] = entries;
    return {
      workload:
        `${grouped(data.rows)} ratings from TSV to Parquet with Snappy, and from DuckDB's Parquet ` +
        'to TSV, in order. DuckDB uses both cores and takes its types from a sample; `convert` ' +
        'uses one, and takes them from every value.',
      entries,
      targets: [
        within('Converting to Parquet against DuckDB', oursThere, theirsThere, 3),
        within('Converting to TSV against DuckDB', oursBack, theirsBack, 3),
      ],
    };
  },
};
