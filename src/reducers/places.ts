import { findRepeatedPlaces } from '../filters/dedupe/places';
import { task } from '../streaming/task';

task('Names the places of all rows but the first of each key.', {}, findRepeatedPlaces);
