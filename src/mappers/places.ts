import { PLACES_FLAGS, sendPlaces } from '../filters/dedupe/places';
import { task } from '../streaming/task';

task("Sends the hash of each row's key, with the row's place.", PLACES_FLAGS, sendPlaces);
