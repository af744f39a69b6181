export const grouped = (value: number): string => value.toLocaleString('en-US');

/** Three significant digits, or the whole number if it has more. */
export const rounded = (value: number): string =>
  Math.abs(value) >= 99.95 ? grouped(Math.round(value)) : value.toPrecision(3);

export const megabytes = (bytes: number): string => `${rounded(bytes / 1e6)} MB`;
