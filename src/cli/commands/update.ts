import { runUpdate, UPDATE_SETTINGS } from '../../filters/plan/update';
import { IN_PLACE_FLAGS } from '../../outputs/flags';
import { jobCommand } from './command';

export const update = jobCommand({
  name: 'update',
  takes: 'SET [INPUT...]',
  summary: 'Add keys to a set, change their classes, or remove them',
  flags: UPDATE_SETTINGS,
  output: IN_PLACE_FLAGS,
  changesFirst: true,
  examples: [
    'update ratings today.tsv',
    'update blocked new.txt --remove cleared.txt',
    'update hdfs:///sets/users changes.parquet --key email --class country --engine hadoop',
  ],
  results: ['patch', 'filters'],
  run: runUpdate,
});
