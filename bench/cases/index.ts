import type { Case } from '../harness/case';
import { billion } from './billion';
import { chain } from './chain';
import { closed } from './closed';
import { dedupe, dedupeForms } from './dedupe';
import { dedupeExact, dedupeScale, dedupeSpark } from './dedupe-exact';
import { films } from './films';
import { filmsScale } from './films-scale';
import { forms } from './forms';
import { huge } from './huge';
import { imdb } from './imdb';
import { join, joinLarge } from './join';
import { joinPlans } from './join-plans';
import { keys } from './keys';
import { lines } from './lines';
import { library } from './library';
import { convert, parquet } from './parquet';
import { queries } from './queries';
import { ribbonHuge, ribbonScale } from './ribbon-scale';
import { scale } from './scale';
import { serve } from './serve';
import { spark } from './spark';
import { start } from './start';
import { tables } from './tables';
import { update } from './update';
import { yarn } from './yarn';

/** In the order in which they run and are reported. */
export const cases: readonly Case[] = [
  chain,
  imdb,
  start,
  lines,
  keys,
  forms,
  tables,
  parquet,
  convert,
  closed,
  yarn,
  spark,
  library,
  dedupe,
  dedupeForms,
  dedupeExact,
  dedupeScale,
  dedupeSpark,
  join,
  joinLarge,
  joinPlans,
  films,
  filmsScale,
  queries,
  ribbonScale,
  ribbonHuge,
  update,
  billion,
  serve,
  scale,
  huge,
];
