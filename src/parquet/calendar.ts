/**
 * Spark 2, and later ones on request, store old dates by the Julian calendar, and old times by a zone's
 * present offset. Parquet has the Gregorian calendar for all time, and a note in the footer tells the two apart.
 */
import type { FileMetaData, KeyValue, SchemaElement } from 'hyparquet';
import { dateText, DAY_NANOS, daysOf, timestampText } from '../table/times';
import { int96Nanos, meaningOf, valueTypeOf, type ValueType } from './values';

/** 15 October 1582, and 1900 in nanoseconds. From then on, the two agree. */
const [FIRST_GREGORIAN_DAY, FIRST_AGREED_NANOS] = [-141_427, -2_208_988_800_000_000_000n];
/** 1 March of the year 0 in the Julian calendar. */
const JULIAN_ORIGIN = -719_470;

export interface LegacyCalendar {
  /** Which values it holds for: dates and timestamps, or INT96 timestamps. */
  dates: boolean;
  int96: boolean;
  zone: string;
}

export function legacyCalendar({
  key_value_metadata: pairs = [],
}: FileMetaData): LegacyCalendar | undefined {
  const note = (name: string): KeyValue | undefined =>
    pairs.find(({ key }) => key === `org.apache.spark.${name}`);
  const version = note('version')?.value ?? '9';
  const dates = version < '3.0' || note('legacyDateTime') !== undefined;
  const int96 = version < '3.1' || note('legacyINT96') !== undefined;
  return dates || int96 ? { dates, int96, zone: note('timeZone')?.value ?? 'UTC' } : undefined;
}

/** The day that has, in the Gregorian calendar, the date that this one has in the Julian. */
function rebaseDay(day: number): number {
  if (day >= FIRST_GREGORIAN_DAY) return day;
  const year = Math.floor((4 * (day - JULIAN_ORIGIN) + 3) / 1461);
  const ofYear = day - JULIAN_ORIGIN - Math.floor((1461 * year) / 4);
  return (daysOf(year, 3, 1) ?? NaN) + ofYear;
}

/** A zone's offset in seconds, by the instant. A zone without a name has none. */
function offsetsOf(timeZone: string): (millis: number) => number {
  try {
    const format = new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
    return (millis) => {
      const [, sign, hours = 0, minutes = 0, seconds = 0] =
        /GMT([+-])(\d+):(\d+)(?::(\d+))?/.exec(format.format(millis)) ?? [];
      return (
        (sign === '-' ? -1 : 1) * (3600 * Number(hours) + 60 * Number(minutes) + Number(seconds))
      );
    };
  } catch {
    return () => 0;
  }
}

function instantRebaser(zone: string): (nanos: bigint) => bigint {
  let offsetAt: ((millis: number) => number) | undefined;
  return (nanos) => {
    if (nanos >= FIRST_AGREED_NANOS) return nanos;
    offsetAt ??= offsetsOf(zone);
    const standard = Math.min(offsetAt(Date.UTC(2025, 0)), offsetAt(Date.UTC(2025, 6)));
    const local = nanos + BigInt(standard * 1e9);
    const ofDay = ((local % DAY_NANOS) + DAY_NANOS) % DAY_NANOS;
    const rebased = BigInt(rebaseDay(Number((local - ofDay) / DAY_NANOS))) * DAY_NANOS + ofDay;
    return rebased - BigInt(offsetAt(Math.max(Number(rebased / 1_000_000n), -8e15)) * 1e9);
  };
}

/** As `valueTypeOf`, in a file that may have Spark's old calendar. */
export function valueTypeIn(element: SchemaElement, calendar?: LegacyCalendar): ValueType {
  const [type, meaning] = [valueTypeOf(element), meaningOf(element)];
  if (calendar?.dates && meaning?.type === 'DATE')
    return { render: (stored) => dateText(rebaseDay(stored.readInt32LE())) };
  const isInstant = calendar?.dates && meaning?.type === 'TIMESTAMP' && meaning.isAdjustedToUTC;
  if (!calendar || !(element.type === 'INT96' ? calendar.int96 : isInstant)) return type;
  const rebase = instantRebaser(calendar.zone);
  const nanosOf = (stored: Buffer): bigint =>
    element.type === 'INT96'
      ? int96Nanos(stored)
      : stored.readBigInt64LE() * 10n ** BigInt(9 - (type.digits ?? 9));
  return { render: (stored) => `${timestampText(rebase(nanosOf(stored)), 9)}Z` };
}
