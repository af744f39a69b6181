/** The `bloomstream` executable. The command itself is ./main.ts, whose compiled code the build has saved. */
import { loadBundle } from '../host/bundle';

loadBundle('command.js')();
