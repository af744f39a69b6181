import { required, text } from '../base/flags';
import { passFirstRows, PLACES_FLAGS } from '../filters/dedupe/places';
import { task } from '../streaming/task';

task(
  'Passes on the rows that are not at the places of repeats.',
  { ...PLACES_FLAGS, places: required(text()) },
  passFirstRows,
);
