/** Dates and times as ISO 8601 text. A `Date` holds neither their range nor their digits. */
const DAY_MS = 86_400_000;
/** The calendar repeats every 400 years. */
const ERA_DAYS = 146_097;

export const DAY_NANOS = 86_400_000_000_000n;
export const UNIT_DIGITS = { MILLIS: 3, MICROS: 6, NANOS: 9 };

function padded(value: number | bigint, digits: number): string {
  return String(value).padStart(digits, '0');
}

export function dateText(days: number): string {
  const eras = Math.floor(days / ERA_DAYS);
  const near = new Date((days - eras * ERA_DAYS) * DAY_MS);
  const year = near.getUTCFullYear() + 400 * eras;
  const sign = year < 0 ? '-' : year > 9999 ? '+' : '';
  return sign + padded(Math.abs(year), sign ? 6 : 4) + near.toISOString().slice(4, 10);
}

/** From units of 10^-digits seconds since midnight. It shows 3, 6 or 9 decimals. */
export function timeText(units: bigint, digits: number): string {
  const perSecond = 10n ** BigInt(digits);
  const seconds = units / perSecond;
  const clock = [seconds / 3600n, (seconds / 60n) % 60n, seconds % 60n];
  const fraction = padded(units % perSecond, digits).replace(/(?<=\d{3})(?:000)+$/, '');
  return `${clock.map((part) => padded(part, 2)).join(':')}.${fraction}`;
}

export function timestampText(units: bigint, digits: number): string {
  const perDay = 86_400n * 10n ** BigInt(digits);
  const ofDay = ((units % perDay) + perDay) % perDay;
  return `${dateText(Number((units - ofDay) / perDay))}T${timeText(ofDay, digits)}`;
}

/** The days since 1970; undefined if the calendar has no such date. */
export function daysOf(year: number, month: number, day: number): number | undefined {
  const eras = Math.floor((year - 2000) / 400);
  const near = new Date(Date.UTC(year - 400 * eras, month - 1, day));
  const exists = near.getUTCMonth() === month - 1 && near.getUTCDate() === day;
  return exists ? near.getTime() / DAY_MS + eras * ERA_DAYS : undefined;
}

/** The inverse of `timestampText`, `dateText` or `timeText`, in units of 10^-digits seconds. */
export function timeUnits(text: string, digits: number): bigint {
  const parts =
    /^(?:([+-]?\d+)-(\d\d)-(\d\d)T?)?(?:(\d\d):(\d\d):(\d\d)\.(\d+)Z?)?$/.exec(text) ?? [];
  const [, year = 1970, month = 1, day = 1, hours = 0, minutes = 0, seconds = 0, fraction = ''] =
    parts;
  const days = daysOf(Number(year), Number(month), Number(day)) ?? NaN;
  const whole = ((days * 24 + Number(hours)) * 60 + Number(minutes)) * 60 + Number(seconds);
  return BigInt(whole) * 10n ** BigInt(digits) + BigInt(fraction.padEnd(digits, '0'));
}
